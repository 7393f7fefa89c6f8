"""Copies the text of a function, with debug information of its own."""

import re
from collections.abc import Iterator, Sequence
from itertools import count

from aliasflow.fixpoint import closure
from aliasflow.frontends.llvm.syntax.module import IrFunction, IrModule

_REFERENCE = re.compile(r'"[^"]*"|!(\d+)')
_LOCAL_NODE = re.compile(r"(?:distinct )?!(?:\{|DI(?:Lexical|Locat|LocalVar|Label|AssignID))")
_LINKAGE = re.compile(
    r"^define (?:(?:private|internal|external|available_externally|linkonce_odr|weak_odr|dso_local"
    r"|dso_preemptable|hidden|protected|dllexport) )*"
)
_COMDAT = re.compile(r' comdat(?:\(\$(?:"[^"]*"|[^)]*)\))?(?= )')


class Cloner:
    """Numbers the new metadata after a module's own."""

    def __init__(self, module: IrModule) -> None:
        self._metadata = module.metadata
        self._numbers = count(max(map(int, filter(str.isdigit, self._metadata)), default=0) + 1)

    def clone(self, function: IrFunction, lines: Sequence[str], name: str) -> list[str]:
        """The lines of an internal copy of a function, and then those of its metadata."""
        before, _, after = lines[0].partition(f"{function.name}(")
        header = f"{_LINKAGE.sub('define internal ', before)}{name}({_COMDAT.sub('', after)}"
        new = {old: str(next(self._numbers)) for old in self._own_nodes(function, lines)}

        def renumbered(text: str) -> str:
            return _REFERENCE.sub(lambda at: f"!{new[at[1]]}" if at[1] in new else at[0], text)

        def copy_of(old: str) -> str:
            text = self._metadata[old]
            if f"retainedNodes: !{old}" in re.findall(r"retainedNodes: !\d+", subprogram):
                # A static local or a local type stays with the original.
                text = "!{" + ", ".join(f"!{one}" for one in _named(text) if one in new) + "}"
            return renumbered(text)

        subprogram = self._metadata.get(function.debug, "")
        for retained in re.findall(r"retainedNodes: !(\d+)", subprogram):
            new.setdefault(retained, str(next(self._numbers)))
        nodes = (f"!{new[old]} = {copy_of(old)}" for old in new)
        return [*map(renumbered, (header, *lines[1:])), *nodes]

    def _own_nodes(self, function: IrFunction, lines: Sequence[str]) -> list[str]:
        """Its subprogram, and the scopes, places and variables that lead there."""

        def local(text: str) -> Iterator[str]:
            return (
                one
                for one in _named(text)
                if one == function.debug or _LOCAL_NODE.match(self._metadata.get(one, ""))
            )

        users: dict[str, list[str]] = {}
        nodes = closure(local("\n".join(lines)), lambda node: local(self._metadata[node]))
        for node in nodes:
            for used in local(self._metadata[node]):
                users.setdefault(used, []).append(node)
        roots = (
            one for one in nodes if one == function.debug or "!DIAssignID" in self._metadata[one]
        )
        return closure(roots, lambda node: users.get(node, ()))


def _named(text: str) -> Iterator[str]:
    return filter(None, _REFERENCE.findall(text))
