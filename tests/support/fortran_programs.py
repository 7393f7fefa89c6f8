"""Seeded Fortran programs that mix modern features, from the pieces in `fortran/features`."""

import random
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

PIECES = Path(__file__).parents[1] / "frontends/fortran/features"
FEATURES = sorted(path.stem for path in PIECES.glob("*.txt"))
PAIR_KINDS = sorted(path.stem for path in PIECES.glob("pairs/*.txt"))
SCALARS = ["i", "j", "k", "g"]
FORMALS = ["a", "b", "c"]
STATE = "module state\n  integer :: g\nend module\n"
_CONTROL_CHARACTERS = {"tab": "\t", "form feed": "\f", "escape": "\x1b"}


class Generated(NamedTuple):
    """A main program `p<seed>`, and a subroutine `pair<seed>` that it does not call."""

    seed: int
    features: list[str]
    pair_kind: str
    text: str

    @property
    def libraries(self):
        """The text of each module that it needs, by name."""
        names = [name for name in (*self.features, self.pair_kind) if "library" in sections(name)]
        return {"state": STATE} | {name: sections(name)["library"] + "\n" for name in names}


@cache
def sections(name):
    text = (PIECES / ("pairs" if name in PAIR_KINDS else "") / f"{name}.txt").read_text()
    _, *pieces = re.split(r"^\[(\w+)\]\n", text, flags=re.MULTILINE)
    return {name: body.rstrip() for name, body in zip(pieces[::2], pieces[1::2], strict=True)}


def generate(seed, features=None, pair_kind=None):
    writer = _Writer(seed, features, pair_kind)
    lines = [*writer.main_program(), *writer.pair_subroutine()]
    return Generated(seed, writer.features, writer.pair_kind, "\n".join(filter(None, lines)) + "\n")


class _Writer:
    def __init__(self, seed, features, pair_kind):
        self.seed, self.random = seed, random.Random(seed)
        self.features = features or self.random.sample(FEATURES, self.random.randint(1, 3))
        self.pair_kind = pair_kind or self.random.choice(PAIR_KINDS)

    def each(self, section):
        return [self.filled(sections(name).get(section, "")) for name in self.features]

    def main_program(self):
        seed, uses = self.seed, ["use state", *self.each("uses")]
        uses += [f"use {name}" for name in self.features if "library" in sections(name)]
        declarations = ["integer :: i, j, k", *self.each("declarations")]
        if self.random.random() < 0.4:
            yield from (f"module m{seed}", *uses, *declarations, "end module")
            uses, declarations = [f"use m{seed}"], []
        yield from (f"program p{seed}", *uses, *declarations)
        yield from (f"{name} = {self.random.randrange(10)}" for name in SCALARS)
        yield from self.each("setup")
        has_inner = self.random.random() < 0.5
        for _ in range(self.random.randint(5, 10)):
            yield from ["call inner()"] if has_inner and self.random.random() < 0.2 else self.step()
        yield self.probe()
        if has_inner:
            yield from (
                "contains",
                "subroutine inner()",
                *self.step(),
                *self.step(),
                "end subroutine",
            )
        yield "end"

    def step(self, depth=0):
        chance = self.random.random()
        if chance < 0.08 and depth < 2:
            test = self.filled("if ({y} > {c}) then")
            return [test, *self.step(depth + 1), "else", *self.step(depth + 1), "end if"]
        if chance < 0.14 and depth < 2:
            return [f"do n{depth} = 1, 2", *self.step(depth + 1), *self.step(depth + 1), "end do"]
        if chance < 0.24:
            return [self.filled("{x} = {e}")]
        choices = sections(self.random.choice(self.features))["statements"].split("\n\n")
        statement = self.filled(self.random.choice(choices))
        return [statement, self.probe(statement)] if self.random.random() < 0.4 else [statement]

    def probe(self, statement=""):
        """A PRINT of its own line, of some scalars by name, and then of some other things."""
        named = [name for name in SCALARS if re.search(rf"\b{name}\b", statement)]
        names = named or self.random.sample(SCALARS, self.random.randint(0, 3))
        shown = [line for text in self.each("shown") for line in text.split("\n")]
        others = self.random.sample(shown, min(len(shown), self.random.randint(0, 3)))
        items = ["'at'", "__LINE__", *(f"'{name}', {name}" for name in names), "'|'", *others]
        return f"print *, {', '.join(items)}"

    def filled(self, template, **given):
        pick = self.random
        x, y = pick.sample(SCALARS, 2)
        makers = {
            "n": lambda: pick.randint(1, 3),
            "c": lambda: pick.randrange(10),
            "e": lambda: pick.choice(
                [pick.randrange(10), y, f"mod({y} + {pick.randrange(10)}, 7)"]
            ),
        }
        fixed = {"x": x, "y": y, **_CONTROL_CHARACTERS, **given}
        return re.sub(
            r"\{([\w ]+)\}", lambda at: fixed.get(at[1]) or str(makers[at[1]]()), template
        )

    def pair_subroutine(self):
        pick, pieces, seed = self.random, sections(self.pair_kind), self.seed
        yield from (f"module pairs{seed}", f"use {self.pair_kind}", "contains")
        yield f"subroutine pair{seed}({', '.join(FORMALS)})"
        yield from (pick.choice(pieces["formals"].split("\n")).replace("@", at) for at in FORMALS)
        written = pick.choice(FORMALS)
        for _ in range(pick.choice([1, 1, 2, 3])):
            s, w = (pick.choice([*FORMALS, "outer"]) for _ in "sw")
            template = pick.choice(pieces["statements"].split("\n\n"))
            w = written if pick.random() < 0.85 else w
            r = pick.choice([name for name in (*FORMALS, "outer") if name != w])
            yield self.filled(template, w=w, r=r, s=s)
        yield from ("end subroutine", "end module")
