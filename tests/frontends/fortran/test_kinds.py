"""The type, kind and rank that are claimed for an intrinsic's result are gfortran's."""

import re
import shutil
import subprocess
from itertools import product

import pytest

from aliasflow import parse
from aliasflow.frontends.fortran.names.intrinsics import FUNCTIONS, KIND_POSITION

pytestmark = pytest.mark.skipif(not shutil.which("gfortran"), reason="needs gfortran")

KINDS = {
    "integer": (1, 4, 8),
    "real": (4, 8),
    "complex": (4, 8),
    "logical": (1, 4),
    "character": (1, 4),
}
TYPES = {f"{base[:2]}{kind}": f"{base}(kind={kind})" for base in KINDS for kind in KINDS[base]}
VARIABLES = {
    name + "v" * rank: spelt + ", dimension(2)" * rank
    for name, spelt in TYPES.items()
    for rank in (0, 1)
}
DECLARATIONS = [f"{spelt} :: {name}" for name, spelt in VARIABLES.items()]
# One specific for each type, and one more for its arrays, tells what an expression is.
WHICH = [
    "module m",
    "interface which",
    *(f"module procedure is_{name}" for name in VARIABLES),
    "end interface",
    "contains",
    *(
        f"subroutine is_{name}(x)\n{spelt.replace('(2)', '(:)')} :: x\nend"
        for name, spelt in VARIABLES.items()
    ),
    "end module",
]


def references(name):
    first = [at for at in VARIABLES if not at.endswith("v") or at in ("in8v", "re8v", "lo1v")]
    for one in first:
        others = [(), (one,), ("1",), ("in8",), ("re8",), (one, one), ("1", "1"), (one, "lo4")]
        kinds = ["", ", 8", ", kind=1"] if name in KIND_POSITION else [""]
        for rest, kind in product(others, kinds):
            yield f"{name}({', '.join([one, *rest])}{kind})"


def source(expressions):
    calls = [f"call which({expression})" for expression in expressions]
    return "\n".join([*WHICH, "subroutine s", "use m", *DECLARATIONS, *calls, "end\n"])


def compiled(expressions, folder):
    """The specific that gfortran calls on each line that it accepts."""
    (folder / "s.f90").write_text(text := source(expressions))
    command = [
        "gfortran",
        "-fsyntax-only",
        "-w",
        "-fcoarray=single",
        "-fdiagnostics-plain-output",
        "s.f90",
    ]
    errors = subprocess.run(command, cwd=folder, capture_output=True, text=True).stderr
    assert "internal compiler error" not in errors
    refused = {
        text.split("\n")[int(line) - 1]
        for line in re.findall(r"^s\.f90:(\d+)", errors, re.MULTILINE)
    }
    accepted = [at for at in expressions if f"call which({at})" not in refused]
    (folder / "s.f90").write_text(source(accepted))
    dump = subprocess.check_output([*command, "-fdump-fortran-original"], cwd=folder, text=True)
    return dict(zip(accepted, re.findall(r"CALL (is_\w+)", dump), strict=True))


@pytest.mark.parametrize("share", range(4))
def test_a_generic_may_call_the_specific_that_the_compiler_picks(share, tmp_path):
    names = [name for name in sorted(FUNCTIONS)[share::4] if name != "null"]
    picked = compiled([at for name in names for at in references(name)], tmp_path)
    program = parse(source(picked), "fortran")
    callees = {}
    for call in program["s"].calls:
        callees.setdefault(call.position.line, set()).update(call.callees)
    claimed = dict(zip(picked, callees.values(), strict=True))
    assert not {at: (picked[at], claimed[at]) for at in picked if picked[at] not in claimed[at]}
    assert sum(len(found) == 1 for found in claimed.values()) > len(picked) / 2 > 100
