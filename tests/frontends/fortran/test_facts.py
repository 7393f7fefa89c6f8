"""Small programs whose expected facts stand in comments, on the lines that they concern.

`@tag` names a line. `reach x: tags` are the definitions of x that reach the line, `live: x !y` says
which variables are live before it, and `calls: names` are its callees. On a procedure's first line,
`x: dpu` says whether it defines, preserves and uses x; `-` is none of them.
"""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from aliasflow import analyze, load

FILES = sorted(Path(__file__).with_name("facts").glob("*.f*"))


def facts_in(path):
    for number, line in enumerate(path.read_text().splitlines(), start=1):
        if "!!" in line:
            yield from ((number, fact.strip()) for fact in line.partition("!!")[2].split(";"))


def procedure_at(program, line):
    for procedure in program:
        if procedure.position.line == line:
            return procedure
    return next(at for at in program if any(block.position.line == line for block in at.blocks))


def observed(program, analysis, tags, line, question, expected):
    procedure = procedure_at(program, line)
    flow, place = analysis[procedure.name], f":{line}"
    match question.split():
        case ["reach", name]:
            found = flow.reach(name, before=place)
            return {"entry" if at.block == "entry" else tags.get(at.position.line) for at in found}
        case ["live"]:
            names = [name.lstrip("!") for name in expected]
            return {at if flow.exposed_uses(at, before=place) else f"!{at}" for at in names}
        case ["calls"]:
            calls = [call for call in procedure.calls if call.position.line == line]
            return {name for call in calls for name in program.callees(call)}
        case [name]:
            summary = flow.summary(name)
            flags = zip("dpu", (summary.defined, summary.preserved, summary.used), strict=True)
            return {"".join(letter for letter, holds in flags if holds) or "-"}


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_the_facts_beside_the_source_hold(path):
    program = load(path)
    assert not program.warnings
    analysis, facts = analyze(program), list(facts_in(path))
    tags = {line: fact[1:] for line, fact in facts if fact.startswith("@")}
    questions = [
        (line, *re.split(r":(?: |$)", fact)) for line, fact in facts if not fact.startswith("@")
    ]
    assert questions
    wrong = [
        (line, question, found)
        for line, question, answer in questions
        if (found := observed(program, analysis, tags, line, question, answer.split()))
        != set(answer.split())
    ]
    assert not wrong


@pytest.mark.skipif(not shutil.which("gfortran"), reason="needs gfortran")
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_compiler_accepts_the_source(path, tmp_path):
    # gfortran does not have `&10` for an alternate return.
    source = tmp_path / path.name
    source.write_text(re.sub(r"&(?=\d)", "*", path.read_text()))
    options = ["-fsyntax-only", "-std=legacy", "-fcray-pointer", "-w"]
    subprocess.run(["gfortran", *options, source], cwd=tmp_path, check=True)
