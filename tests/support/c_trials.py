"""Holds what aliasflow says of generated C against its runs, as the system's compiler builds it."""

import ctypes
import random
import subprocess
from collections import Counter
from itertools import combinations

from aliasflow import analyze, load
from aliasflow.checks import safe_aliases
from tests.support.c_programs import FORMALS, PRELUDE

# An object is a struct of ten words and a pointer, and the eight words that this leads to.
_Words = ctypes.c_uint32 * 20
_POINTER, _BEHIND = 10, 12
_PLACES = {"{}->x": 0, "{}->y": 1, "{}->v[1]": 3}, {"{}[0]": 0, "{}[1]": 1, "{}[3]": 3}


class Library:
    """Some generated programs, in one shared object."""

    def __init__(self, programs, folder):
        self.counts = Counter()
        source = folder / f"p{programs[0].seed}.c"
        source.write_text(PRELUDE + "".join(program.text for program in programs))
        built = source.with_suffix(".so")
        subprocess.run(["cc", "-w", "-shared", "-fPIC", source, "-o", built], check=True)
        self._library, self._analysis = ctypes.CDLL(str(built)), analyze(load(source))

    def _run(self, program, name, starts, n, same=None):
        """The objects after a call, and all else. `same` maps a formal to the one that it is."""
        objects = {formal: _Words(*start) for formal, start in starts.items()}
        has_records = program.functions[name] == "record"
        sizes = {"count": 1, "table": 8, "spare": 8}
        outer = [
            (ctypes.c_uint32 * size).in_dll(self._library, f"{one}{program.seed}")
            for one, size in sizes.items()
        ]
        for words in outer:
            words[:] = range(40, 40 + len(words))
        slots = {one: ctypes.c_size_t.from_buffer(objects[one], 4 * _POINTER) for one in FORMALS}
        behind = {ctypes.addressof(objects[one]) + 4 * _BEHIND: one for one in FORMALS}
        for address, formal in behind.items():
            slots[formal].value = address
        given = (objects[(same or {}).get(formal, formal)] for formal in FORMALS)
        result = getattr(self._library, name)(*given, n)
        ends = {formal: list(words) for formal, words in objects.items()}
        for formal, words in ends.items():
            words[_POINTER:_BEHIND] = behind.get(slots[formal].value, "spare") * has_records, 0
        return ends, (result, *map(list, outer))

    def contradictions(self, program):
        """What the runs of one program show to be wrong with its analysis."""
        rng = random.Random(program.seed)
        for name in program.functions:
            matrix = safe_aliases(self._analysis[name], outer=())
            safe = [pair for pair in combinations(FORMALS, 2) if matrix.pair(*pair).in_place]
            self.counts["pairs safe in place"] += len(safe)
            self.counts["of those, only in place"] += sum(not matrix.pair(*at).safe for at in safe)
            claims = list(self._claims(program, name))
            self.counts["summaries"] += len(claims)
            for n in (*range(5), 3, 4):
                starts = {one: [rng.getrandbits(32) for _ in range(20)] for one in FORMALS}
                for pair in safe:
                    if not self._is_same_in_place(program, name, starts, n, *pair):
                        yield f"{name}: {pair} is called safe in place, but differs for n = {n}"
                for claim in claims:
                    yield from self._against_summary(program, name, starts, n, *claim)

    def _is_same_in_place(self, program, name, starts, n, first, second):
        starts = {**starts, second: starts[first]}
        (apart, expected), (aliased, found) = (
            self._run(program, name, starts, n, same) for same in ({}, {second: first})
        )
        for words in (*apart.values(), *aliased.values()):
            words[_POINTER] = words[_POINTER].replace(second, first)
        initial = list(starts[first])
        initial[_POINTER] = first * (program.functions[name] == "record")
        triples = zip(apart[first], apart.pop(second), initial, strict=True)
        apart[first] = [other if one == start else one for one, other, start in triples]
        del aliased[second]
        return (apart, expected) == (aliased, found)

    def _claims(self, program, name):
        """Each formal or place, with its words and its summary."""
        flow, has_records = self._analysis[name], program.functions[name] == "record"
        for formal in FORMALS:
            words = [*range(_POINTER), *range(_BEHIND, 20)] if has_records else range(8)
            yield formal, formal, words, flow.summary(formal)
            for place, word in _PLACES[not has_records].items():
                yield formal, place.format(formal), [word], flow.summary(place.format(formal))

    def _against_summary(self, program, name, starts, n, formal, place, words, summary):
        other = [value ^ 0x55555555 * (at in words) for at, value in enumerate(starts[formal])]
        runs = [self._run(program, name, one, n) for one in (starts, {**starts, formal: other})]
        values = [[ends[formal][at] for at in words] for ends, _ in runs]
        if not summary.defined and values[0] != [starts[formal][at] for at in words]:
            yield f"{name}: {place} is called undefined, but changes for n = {n}"
        if summary.used:
            return
        if not summary.preserved and values[0] != values[1]:
            yield f"{name}: {place} is called overwritten, but stays for n = {n}"
        for ends, _ in runs:
            for at in words:
                ends[formal][at] = 0
        if runs[0] != runs[1]:
            yield f"{name}: {place} is called unused, but matters for n = {n}"
