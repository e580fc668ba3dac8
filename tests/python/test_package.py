import ast
import ctypes
import graphlib
import importlib.metadata
import re
import subprocess
from pathlib import Path

import pytest

import reshapeot as rot
from reshapeot._ffi import abi
from support import ROOT, run_python


@pytest.mark.checkout
def test_the_structs_are_those_of_the_header(tmp_path):
    header, checks = abi.HEADER.read_text("utf-8"), []
    for name in re.findall(r"struct reshapeot_(\w+) \{", header):
        if name == "field":  # Python takes its results whole
            continue
        struct, c_name = abi.struct(name), f"reshapeot_{name}"
        checks.append(f"sizeof({c_name}) == {ctypes.sizeof(struct)}")
        for field, kind in struct._fields_:
            member, offset = field.rstrip("_"), getattr(struct, field).offset
            checks.append(f"offsetof({c_name}, {member}) == {offset}")
            checks.append(f"sizeof((({c_name} *)0)->{member}) == {ctypes.sizeof(kind)}")
    checks += [f"RESHAPEOT_{name.upper()} == {value}" for name, value in abi.CONSTANTS.items()]
    assert len(checks) > 100
    source = tmp_path / "layout.c"
    source.write_text("".join(f'_Static_assert({check}, "{check}");\n' for check in checks))
    subprocess.run(["cc", "-fsyntax-only", "-include", abi.HEADER, source], check=True)


@pytest.mark.checkout
def test_each_package_has_the_version_of_the_header():
    (version,) = re.findall(r'#define RESHAPEOT_VERSION "(.+)"', abi.HEADER.read_text("utf-8"))
    assert rot.__version__ == importlib.metadata.version("reshapeot") == version
    assert f"\nVersion: {version}\n" in (ROOT / "r" / "DESCRIPTION").read_text("utf-8")
    assert f"\n## {version}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")


def test_the_modules_import_one_way():
    root = Path(rot.__file__).parent

    def imported(path):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
                yield from [base / name.name for name in node.names] if base.is_dir() else [base]

    graph = {path.with_suffix(""): set(imported(path)) for path in root.rglob("*.py")}
    order = list(graphlib.TopologicalSorter(graph).static_order())
    layers = [root / name for name in ("_ffi/call", "_inputs/tables", "_result", "plot/_plans")]
    assert sorted(layers, key=order.index) == layers


def test_arrays_need_only_numpy():
    run_python(
        "-c",
        """
import sys
sys.modules.update(dict.fromkeys(["scipy", "pandas", "sklearn", "matplotlib", "dask", "ot"]))
sys.modules.update(dict.fromkeys(["narwhals", "threadpoolctl"]))
import reshapeot as rot
adapt = rot.ReshapeTransport()
assert not hasattr(adapt, "coupling_")
adapt.fit([[0], [1]], Xt=[[3], [2]], tracked_source=[[0]], tracked_target=[[2]])
assert adapt.transform([[0.25]]) == 2.25
extras = {"matplotlib": lambda: rot.plot, "scipy": lambda: adapt.result_.sparse_plan}
for package, optional in extras.items():
    try:
        optional()
    except ImportError as error:
        assert "pip install " + package in str(error)
    else:
        sys.exit(package)
""",
    )


def test_the_demo_shows_that_guidance_helps(tmp_path):
    output = run_python(ROOT / "examples" / "demo.py", tmp_path / "demo.png")
    unguided, guided = map(float, re.findall(r"guidance +([\d.]+)", output))
    assert guided < unguided / 3
    assert (tmp_path / "demo.png").read_bytes().startswith(b"\x89PNG")
