import ast
import ctypes
import graphlib
import re
import subprocess
from pathlib import Path

import pytest

import reshapeot as rot
from reshapeot import _abi, _library
from support import ROOT, run_python


@pytest.mark.checkout
def test_the_structs_and_the_version_are_those_of_the_header(tmp_path):
    checks = []
    for name, struct in vars(_abi).items():
        if isinstance(struct, type) and hasattr(struct, "_fields_"):
            c_name = "reshapeot" + re.sub("[A-Z]", lambda found: "_" + found[0].lower(), name)
            checks.append(f"sizeof({c_name}) == {ctypes.sizeof(struct)}")
            for field, kind in struct._fields_:
                member, offset = field.rstrip("_"), getattr(struct, field).offset
                checks.append(f"offsetof({c_name}, {member}) == {offset}")
                checks.append(f"sizeof((({c_name} *)0)->{member}) == {ctypes.sizeof(kind)}")
    assert len(checks) > 100
    source = tmp_path / "layout.c"
    source.write_text("".join(f'_Static_assert({check}, "{check}");\n' for check in checks))
    header = ROOT / "include" / "reshapeot.h"
    subprocess.run(["cc", "-fsyntax-only", "-include", header, source], check=True)
    assert f'#define RESHAPEOT_VERSION "{rot.__version__}"' in header.read_text()
    assert all(_library.library()[name] for name in _abi.CALLS)


def test_the_modules_import_one_way():
    def imported(path):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                yield from [node.module] if node.module else (name.name for name in node.names)

    graph = {path.stem: set(imported(path)) for path in Path(rot.__file__).parent.glob("*.py")}
    order = list(graphlib.TopologicalSorter(graph).static_order())
    assert order.index("_report_plots") < order.index("_result") < order.index("plot")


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
