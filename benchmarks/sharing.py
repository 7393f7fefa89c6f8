"""The share of bits that RR1 and RR2 save, over the layouts of all of a program's procedures.

Usage: python benchmarks/sharing.py PATH...
"""

import sys

from aliasflow import analyze, load
from aliasflow.reach.options import Options
from aliasflow.reach.queries.layout import Layout
from aliasflow.reach.queries.problems import table_rows, touched_variables

CLAIMS = {
    "neither": Options(rr1=False, rr2=False),
    "RR1": Options(rr2=False),
    "RR2": Options(rr1=False),
    "both": Options(),
}


def main(paths: list[str]) -> None:
    program = load(paths)
    engine = analyze(program).solve().engine
    bits = dict.fromkeys(CLAIMS, 0)
    for procedure in program:
        name = procedure.name
        rows = list(table_rows(engine, procedure, touched_variables(engine, procedure)))
        solved = engine.graph(name), engine.effects(name, rows), engine.mod_refs[name]
        for claims, options in CLAIMS.items():
            bits[claims] += Layout(rows, *solved, options, uses=False).width
    for claims, count in bits.items():
        print(f"{claims}: {count:,} bits, {1 - count / bits['neither']:.1%} saved")


if __name__ == "__main__":
    main(sys.argv[1:]) if len(sys.argv) > 1 else sys.exit(__doc__)
