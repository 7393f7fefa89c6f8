"""How time and memory grow when a program has ten times as much of one thing.

Each program is loaded and summarised, and then asked for REACH and the exposed uses at one place,
in a process of its own. Start-up is measured on an empty program and left out.

Usage: python benchmarks/scaling.py [KIND ...]
"""

import random
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from measure import Cost, process_cost

_WORK = """
import sys
from aliasflow import MayAliased, analyze, load
analysis = analyze(load(sys.argv[1])).solve()
for flow in analysis:
    flow.summaries()
analysis["p"].reach("x", before="return", under=MayAliased("y"))
analysis["p"].exposed_uses("x", after="entry")
for place in analysis["p"].places("x")[:1]:
    analysis["p"].reach(place, before="return", under=MayAliased("y"))
"""


def blocks(size: int) -> Iterator[str]:
    rng = random.Random(0)
    names = ["x", "y", *(f"v{number}" for number in range(200))]
    yield f"proc p(x, y)\n local {', '.join(names[2:])}"
    for block in range(size):
        loop = f" -> s{block + 1}, s{block - 9}" if block % 10 == 9 else ""
        yield f" s{block}: {rng.choice(names)} = {rng.choice(names)} + 1{loop}"
    yield f" s{size}: skip\nend"


def fortran_statements(size: int) -> Iterator[str]:
    rng = random.Random(0)
    names = ["x", "y", *(f"v{number}" for number in range(200))]
    yield "subroutine p(x, y)"
    for statement in range(size):
        test = f"if ({rng.choice(names)} > 0) " * (statement % 10 == 0)
        yield f"  {test}{rng.choice(names)} = {rng.choice(names)} + 1"
    yield "end"


def components(size: int) -> Iterator[str]:
    yield "subroutine p(x, y)\ntype wide"
    yield from (f"real c{number}" for number in range(size))
    yield "end type\ntype(wide) x, y"
    yield from (f"x%c{number} = y%c{number}" for number in range(size))
    yield "end"


def loop_depth(size: int) -> Iterator[str]:
    yield "subroutine p(x, y)\nreal x(9), y(9)"
    for _ in range(200 if size > 1 else 0):
        yield from (f"do i{level} = 1, 9\nx(i{level}) = y(i{level})" for level in range(size))
        yield from ["end do"] * size
    yield "end"


def call_depth(size: int) -> Iterator[str]:
    yield "global g\nproc p(x, y)\n call q0(x, x, y)\nend"
    for level in range(size):
        yield f"proc q{level}(a, b, c)\n use a, g\n call q{level + 1}(b, c, a)\n def b\nend"
    yield f"proc q{size}(a, b, c)\n def a\n use b\nend"


def call_sites(size: int) -> Iterator[str]:
    rng = random.Random(0)
    yield "global g\nproc q(a, b)\n use a -> return, w\n w: def b, g\nend\nproc p(x, y)\n local z"
    for _ in range(size):
        yield f" call q({rng.choice('xyzg')}, {rng.choice('xyzg')})"
    yield "end"


def global_variables(size: int) -> Iterator[str]:
    yield f"global {', '.join(f'g{number}' for number in range(size))}"
    yield "proc p(x, y)\n call q0(x, y)\n call q0(g0, y)\nend"
    for level in range(10):
        yield f"proc q{level}(a, b)\n def a\n call q{level + 1}(b, a)"
        yield from (f" g{number} = b + 1" for number in range(level, size, 10))
        yield "end"
    yield "proc q10(a, b)\nend"


def cost(program: Callable[[int], Iterator[str]], size: int) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(
            folder, "p.f90" if program in (fortran_statements, components, loop_depth) else "p.flow"
        )
        path.write_text("\n".join(program(size)) + "\n")
        return process_cost([sys.executable, "-c", _WORK, path])


SIZES = {
    blocks: 10_000,
    fortran_statements: 10_000,
    components: 500,
    loop_depth: 2,
    call_depth: 1000,
    call_sites: 2000,
    global_variables: 5000,
}


def main() -> None:
    for program, size in SIZES.items():
        if sys.argv[1:] and program.__name__ not in sys.argv:
            continue
        empty, small, large = (cost(program, at) for at in (1, size, 10 * size))
        time, memory, _ = (
            (b - zero) / (a - zero) for zero, a, b in zip(empty, small, large, strict=True)
        )
        name = f"{program.__name__.replace('_', ' ')}, {size:,} to {10 * size:,}"
        print(f"{name}: time ×{time:.1f}, memory ×{memory:.1f} ({large})")


if __name__ == "__main__":
    main()
