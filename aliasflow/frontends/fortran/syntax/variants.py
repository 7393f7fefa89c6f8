"""Builds the units of a file whose builds have different statements."""

from collections.abc import Sequence

from aliasflow.frontends.fortran.syntax.statements import opens_or_divides_construct
from aliasflow.frontends.fortran.syntax.structure import UnitBuilder
from aliasflow.frontends.fortran.text.builds import SERIAL, Build, Variant


def read_variants(variants: Sequence[Variant]) -> UnitBuilder:
    """A builder that has read them all. Raises `InputError` if their structures do not agree."""
    builder, pending = UnitBuilder(), list(reversed(variants))
    everywhere = frozenset(build for variant in variants for build in variant.builds)
    names = {everywhere - {SERIAL}: "parallel", frozenset([SERIAL]): "serial", everywhere: ""}
    while pending:
        variant = pending.pop()
        (position, label, text), builds = variant
        if (
            pending
            and builds ^ pending[-1].builds == everywhere
            and _are_rivals(variant, pending[-1])
        ):
            builder.take_either(position, label, (text, pending.pop().statement[2]))
        else:
            builder.take(position, label, text, names.get(builds, _some(builds, everywhere)))
    builder.finish()
    return builder


def _some(builds: frozenset[Build], everywhere: frozenset[Build]) -> str:
    """A name for a set of builds. Its complement has the same, after `not`."""
    if SERIAL in builds:
        return f"not {_some(everywhere - builds, everywhere)}"
    return str(sorted(map(sorted, builds)))


def _are_rivals(*variants: Variant) -> bool:
    texts = ("".join(variant.statement[2].split()).lower() for variant in variants)
    return all(map(opens_or_divides_construct, texts))
