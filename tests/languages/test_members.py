"""Each member of each struct in the header is read in Go, and set in Python and R."""

import re
import subprocess
from collections import defaultdict
from pathlib import Path

import tour

from reshapeot._ffi import abi
from reshapeot._ffi.call import Call

ROOT = Path(__file__).parents[2]
CODE = re.sub(r"/\*.*?\*/", "", abi.HEADER.read_text(), flags=re.DOTALL)
GROWING = re.compile(r"(struct reshapeot_(\w+) \{\s*size_t size;)(.*?)\}", re.DOTALL)
MEMBER = re.compile(r"(\w+)\s*([,;])")
MEMBERS = {
    (struct, member)
    for _, struct, body in GROWING.findall(CODE)
    for member, _ in MEMBER.findall(body)
    if struct != "call"
}
# The bindings hold plain data, and never a result's handle.
BOUND = MEMBERS - {("plan", "result")}


def test_go_reads_each_member():
    """A function's variables get their struct from their type, or from what prepares them."""
    source = "".join(path.read_text() for path in ROOT.glob("capi/*.go"))
    returns = dict(re.findall(r"^func (\w+)\(.*\) \*C\.reshapeot_(\w+) \{", source, re.MULTILINE))
    read = set()
    for function in re.split(r"^func ", source, flags=re.MULTILINE):
        structs = defaultdict(set)
        for name, struct in re.findall(r"(\w+) \*C\.reshapeot_(\w+)", function):
            structs[name].add(struct)
        for name, struct in re.findall(r"(\w+) := sized\(.*C\.reshapeot_(\w+)_init", function):
            structs[name] = {struct}
        for name, helper in re.findall(r"(\w+)(?:, \w+)* := (\w+)\(", function):
            if helper in returns:
                structs[name] = {returns[helper]}
        for name, member in re.findall(r"\b(\w+)\._?(\w+)", function):
            read |= {(struct, member) for struct in structs[name]}
    assert len(MEMBERS) > 100 and MEMBERS - read == set()


def test_r_sets_each_member(tmp_path):
    """With all members deprecated, the compiler names each one that is used."""

    def deprecate(struct):
        mark = rf'\1 __attribute__((deprecated("{struct[2]}.\1")))\2'
        return struct[1] + MEMBER.sub(mark, struct[3]) + "}"

    (tmp_path / "marked.h").write_text(GROWING.sub(deprecate, CODE))
    flags = subprocess.check_output(["R", "CMD", "config", "--cppflags"], text=True).split()
    command = ["cc", "-fsyntax-only", "-D_GNU_SOURCE", "-I", abi.HEADER.parent]
    command += ["-include", tmp_path / "marked.h"]
    compiled = subprocess.run(
        [*command, *flags, *ROOT.glob("r/src/*.c")], capture_output=True, text=True, check=True
    )
    assert BOUND - set(re.findall(r"deprecated: (\w+)\.(\w+)", compiled.stderr)) == set()


def test_python_sets_each_member(monkeypatch):
    """A member counts once some call has changed it from its default."""
    prepared, new = [], Call.new

    def spy(call, name):
        struct = new(call, name)
        prepared.append((name, struct, bytes(struct)))
        return struct

    monkeypatch.setattr(Call, "new", spy)
    tour.take()
    changed = set()
    for name, struct, defaults in prepared:
        for member, _ in struct._fields_:
            field = getattr(type(struct), member)
            place = slice(field.offset, field.offset + field.size)
            if bytes(struct)[place] != defaults[place]:
                changed.add((name, member.rstrip("_")))
    assert BOUND - changed == set()
