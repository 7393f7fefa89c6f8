"""Holds what aliasflow says of generated programs against their runs, as gfortran compiles them.

Many programs share one executable. In it every assignment can be switched off, and every pair of
arguments can be aliased, so one compilation serves whatever the analysis then claims.
"""

import os
import re
import subprocess
from collections import Counter
from functools import cache
from itertools import combinations

from aliasflow import analyze, load
from aliasflow.cfg import Assign, Call
from aliasflow.checks import check, safe_aliases
from aliasflow.functional import solve
from aliasflow.optimize.dead_code import remove_dead_code
from tests.support.fortran_programs import FORMALS, sections

NAMES = [*FORMALS, "outer"]
PAIRS = list(combinations(NAMES, 2))
OPTIONS = ["-cpp", "-w", "-fcray-pointer", "-ffree-line-length-none", "-fcheck=bounds,pointer"]
_ASSIGNMENT = re.compile(r"\s*(?!do |if |where|forall)[a-z][\w%(),:/+ -]* = (?!.*!-)[^\\&]*")
_DISPATCHER = """\
integer function kept(line)
  integer :: removed(99)
  common /switches/ removed
  kept = count([all(removed /= line)])
end
integer :: removed(99), seed, pair
common /switches/ removed
removed = 0
read (*, *) seed, pair, removed
{}
end
"""


class Batch:
    """Some generated programs, compiled in a folder."""

    def __init__(self, programs, folder, optimization="-O0"):
        self.programs, self._folder = programs, folder
        self.counts = Counter()
        """How many claims of each kind have been put to the test."""
        self._output = cache(self._run)
        for program in programs:
            for name, text in {**program.libraries, f"p{program.seed}": program.text}.items():
                (folder / f"{name}.F90").write_text(text)
            (folder / f"run{program.seed}.h").write_text(_instrumented(program))
        self._compile("serial", programs, [optimization])
        if parallel := [program for program in programs if "openmp" in program.features]:
            self._compile("parallel", parallel, [optimization, "-fopenmp", "-fopenacc"])

    def _compile(self, build, programs, options):
        libraries = {name: None for program in programs for name in program.libraries}
        lines = [f'#include "{name}.F90"' for name in libraries]
        lines += [f'#include "run{program.seed}.h"' for program in programs]
        calls = (
            f"if (seed == {at.seed} .and. pair == 0) call p{at.seed}\n"
            f"if (seed == {at.seed} .and. pair /= 0) call drive{at.seed}(pair)"
            for at in programs
        )
        lines.append(_DISPATCHER.format("\n".join(calls)))
        (self._folder / f"{build}.F90").write_text("\n".join(lines))
        command = ["gfortran", *OPTIONS, *options, f"{build}.F90", "-o", build]
        done = subprocess.run(command, cwd=self._folder, capture_output=True, text=True)
        assert not done.returncode, done.stderr[:4000]

    def _run(self, build, seed, pair=0, removed=()):
        done = subprocess.run(
            [self._folder / build],
            input=" ".join(map(str, (seed, pair, *removed, "/\n"))),
            capture_output=True,
            encoding="latin-1",
            timeout=60,
            env={**os.environ, "GFORTRAN_ERROR_BACKTRACE": "0", "OMP_WAIT_POLICY": "passive"},
        )
        return done.returncode, done.stdout

    def contradictions(self, generated):
        """What the runs of one program show to be wrong with its analysis."""
        names = [*generated.libraries, f"p{generated.seed}"]
        program = load([self._folder / f"{name}.F90" for name in names])
        expected = ("is also an intrinsic", "differs between builds")
        assert all(any(part in notice.message for part in expected) for notice in program.warnings)
        analysis = analyze(program)
        builds = ["serial", "parallel"][: 1 + ("openmp" in generated.features)]
        outputs = {build: self._output(build, generated.seed) for build in builds}
        assert not any(status for status, _ in outputs.values()), f"p{generated.seed} fails"
        yield from self._constants(generated, analysis, outputs)
        yield from self._dead_stores(generated, analysis, outputs)
        yield from self._safe_pairs(generated, analysis)

    def _constants(self, generated, analysis, outputs):
        printed = {
            (int(line), name, int(value))
            for _, output in outputs.values()
            for line, listed in re.findall(r"^ at +(\d+) ([^|]*)\|", output, re.MULTILINE)
            for name, value in re.findall(r"(\w) +(-?\d+)", listed)
        }
        owners = {block.position.line: at.name for at, block in _blocks(generated, analysis)}
        for kind in ("conditional-constants", "linear-constants"):
            solution = solve(analysis, kind)
            for line, name, value in sorted(printed):
                facts = solution[owners[line]].before(line)
                claimed = "unreachable" if facts is None else facts.get(name)
                self.counts["constants"] += claimed is not None
                if claimed not in (None, value):
                    yield f"line {line}: {name} is {value}, but {kind} says {claimed}"

    def _dead_stores(self, generated, analysis, outputs):
        blocks = [block for _, block in _blocks(generated, analysis)]
        calling = {block.position.line for block in blocks if isinstance(block, Call)}
        lines = enumerate(generated.text.split("\n"), start=1)
        removable = {number for number, text in lines if _ASSIGNMENT.fullmatch(text)} - calling
        findings = check(analysis, select=["dead-store"])
        trials = [{at.position.line} for at in findings if _is_in(generated, at.position)]
        # The optimizer's removals are right only together.
        removed = [edit.old for edit in remove_dead_code(analysis.program)]
        explicit = [at for at in removed if isinstance(at, Assign) and not at.implicit]
        trials.append({at.position.line for at in explicit if _is_in(generated, at.position)})
        for lines in trials:
            if lines and lines <= removable:
                self.counts["removals"] += 1
                for build, output in outputs.items():
                    if self._output(build, generated.seed, 0, tuple(sorted(lines))) != output:
                        yield f"lines {sorted(lines)} are called dead, but {build} needs them"

    def _safe_pairs(self, generated, analysis):
        matrix = safe_aliases(analysis[f"pair{generated.seed}"], outer=["outer"])

        def run(pair):
            status, output = self._output("serial", generated.seed, pair)
            inside, _, after = output.partition(" after\n")
            return (status, inside), dict(zip([*NAMES, "start"], after.split("\n"), strict=False))

        for number, (first, second) in enumerate(PAIRS, start=1):
            verdict = matrix.pair(first, second)
            if verdict is not None and not verdict.safe:
                continue
            self.counts["safe pairs"] += 1
            (expected, apart), (inside, aliased) = run(-1), run(number)
            assert not expected[0], f"pair{generated.seed} fails"
            changed = first if apart[first] != apart["start"] else second
            if (inside, aliased) != (
                expected,
                {**apart, first: apart["start"], second: apart[changed]},
            ):
                yield f"{first} and {second} are called safe, but aliasing them changes the result"


def _is_in(generated, position):
    return position.file.endswith(f"p{generated.seed}.F90")


def _blocks(generated, analysis):
    for procedure in analysis.program:
        if _is_in(generated, procedure.position):
            yield from ((procedure, block) for block in procedure.blocks)


def _instrumented(generated):
    """The program as a subroutine, on the same lines, and a driver for its pairs."""
    seed, pieces = generated.seed, sections(generated.pair_kind)
    lines, masked = [], False
    for number, text in enumerate(generated.text.split("\n"), start=1):
        masked = text.startswith(f"module pairs{seed}") or masked
        is_switched = _ASSIGNMENT.fullmatch(text) and not masked
        lines.append(f"if (kept({number}) > 0) {text}" if is_switched else text)
    lines = [line.replace(f"program p{seed}", f"subroutine p{seed}") for line in lines]
    lines += [f"subroutine drive{seed}(pair)", f"use pairs{seed}", "integer :: pair"]
    lines += [pieces["type"].replace("@", name) for name in (*FORMALS, "start")]
    lines += [pieces["start"].replace("@", name) for name in (*NAMES, "start")]
    lines.append(f"if (pair < 0) call pair{seed}({', '.join(FORMALS)})")
    for number, (first, second) in enumerate(PAIRS, start=1):
        arguments = ", ".join(second if name == first else name for name in FORMALS)
        lines.append(f"if (pair == {number}) call pair{seed}({arguments})")
    lines.append("print *, 'after'")
    lines += [f"print *, {pieces['shown'].replace('@', name)}" for name in (*NAMES, "start")]
    return "\n".join([*lines, "end\n"])
