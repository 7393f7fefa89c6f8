"""What sections add to the engine's answers: writes of parts that together overwrite more."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import takewhile
from operator import or_

from aliasflow.cfg import RETURN, Place, Role, Variable, place_in
from aliasflow.conditions.polynomials import Polynomial, constant
from aliasflow.dataflow.mod_ref import Access
from aliasflow.sections.boxes import Box, Extent, added, box_of, since
from aliasflow.sections.dependence import gaps_between, stays_open
from aliasflow.sections.frames import Activation
from aliasflow.sections.inequalities import Inequalities
from aliasflow.sections.loops import Nests
from aliasflow.sections.symbols import Symbols
from aliasflow.sections.touches import Moment, Touch
from aliasflow.sections.views import Coordinate, location_of
from aliasflow.sections.walk import Walk

_BUDGET = 400
_MOST_JOINED = 6
_MOST_HALVINGS = 4


class Filling:
    """One walk of a procedure, for some aggregates. Questions are about those, or their places.

    It holds whatever a caller aliases, unless the formals are taken to be `distinct`.

    >>> from aliasflow import analyze, parse
    >>> analysis = analyze(parse("proc p(a[2])\\n a[1] = 0\\n a[2] = a[1]\\nend"))
    >>> (a,) = analysis.program["p"].formals
    >>> filling = Filling(analysis.nests, "p", [a])
    >>> filling.is_overwritten(a, "return"), filling.is_exposed(a)
    (True, False)
    """

    def __init__(
        self, nests: Nests, name: str, variables: Iterable[Variable], *, distinct: bool = False
    ) -> None:
        symbols, nest = Symbols(), nests.of(name)
        formals = (formal for formal in nest.procedure.formals if formal.role is Role.REFERENCE)
        self._frame = Activation(symbols, nest, frozenset(() if distinct else formals))
        self._frame.watched = {one: [(one, ())] for one in variables if nest.is_walkable}
        self.walk = Walk(nests, symbols, _BUDGET, fills=True)
        if self._frame.watched:
            self.walk.run(self._frame, Inequalities(symbols))
        self._touches: dict[tuple[Variable, Access], dict[int, list[Touch]]] = {}
        for touch in self.walk.log.touches:
            by_block = self._touches.setdefault((touch.name, touch.access), {})
            by_block.setdefault(touch.trail[0][1], []).append(touch)

    def follows(self, variable: Variable) -> bool:
        """Whether it can answer for a variable or a place."""
        is_beyond = isinstance(variable, Place) and variable.beyond and not variable.whole.layout
        return variable.whole in self._frame.watched and not is_beyond

    def at_exit(self, name: str) -> Moment | None:
        """What is known at an exit, unless no path that can be taken leads there."""
        state = self._frame.exits.get(name)
        return state and Moment(state.facts, state.written, ())

    def is_overwritten(self, variable: Variable, exit_name: str) -> bool:
        """Whether every path to an exit writes all of a variable."""
        return self.overwritten_since(variable, self.at_exit(exit_name)) is not None

    def overwritten_since(self, variable: Variable, moment: Moment | None) -> int | None:
        """If all of a variable is written by some moment, the blocks that may have run since."""
        return moment and self._since(variable.whole, self._path_of(variable), moment)

    def is_exposed(self, variable: Variable) -> bool:
        """Whether some read may see the value that a variable had on entry."""
        blocks = self._touches.get((variable.whole, Access.READ), ())
        return any(self.read_since(variable, block) is None for block in blocks)

    def initialized_bytes(self, variable: Variable) -> list[range]:
        """The runs of bytes that every path to a return writes, and that none reads before."""
        moment = self.at_exit(RETURN.name) if self.follows(variable) else None
        spans = []
        for box, _ in moment.boxes(variable) if moment else ():
            match box:
                case (1, Extent(low, high)) if None not in (ends := (low.constant, high.constant)):
                    spans += self._unexposed(
                        variable, range(ends[0] or 0, (ends[1] or 0) + 1), _MOST_HALVINGS
                    )
        runs: list[range] = []
        for span in sorted(spans, key=lambda one: one.start):
            if runs and span.start <= runs[-1].stop:
                span = range(runs[-1].start, max(runs.pop().stop, span.stop))
            runs.append(span)
        return runs

    def _unexposed(self, variable: Variable, span: range, halvings: int) -> list[range]:
        if span and not self.is_exposed(place_in(variable, ((span,),))):
            return [span]
        # Cuts at powers of two fall between elements.
        middle = 1 << max(len(span) - 1, 1).bit_length() - 1
        halves = (span[:middle], span[middle:]) if halvings and len(span) > 1 else ()
        return [one for half in halves for one in self._unexposed(variable, half, halvings - 1)]

    def read_since(self, variable: Variable, block: int) -> int | None:
        """If all that a block reads of a variable is written by then, the blocks run since."""
        blocks = 0
        for touch in self._meeting(variable, Access.READ, block):
            own = self._since(touch.name, touch.location.path, touch.moment)
            if (
                more := self.overwritten_since(variable, touch.moment) if own is None else own
            ) is None:
                return None
            blocks |= more
        return blocks

    def may_access(self, variable: Variable, access: Access, block: int | None = None) -> bool:
        """Whether a block, or else any, may read or write some of a variable."""
        blocks = self._touches.get((variable.whole, access), ()) if block is None else [block]
        return any(any(self._meeting(variable, access, one)) for one in blocks)

    def _meeting(self, variable: Variable, access: Access, block: int) -> Iterator[Touch]:
        for touch in self._touches.get((variable.whole, access), {}).get(block, ()):
            gaps = gaps_between(touch.location.path, self._path_of(variable))
            if not stays_open(gaps, touch.moment.facts):
                yield touch

    def _since(self, variable: Variable, path: Sequence[Coordinate], moment: Moment) -> int | None:
        boxes, box = (
            list(moment.boxes(variable)),
            box_of(list(takewhile(lambda one: one is not None, path))),
        )
        if not boxes or box is None:
            return None
        if 1 < len(boxes) <= _MOST_JOINED:  # what a loop has written so far may adjoin an older box
            boxes += added({}, reversed(boxes), moment.facts).items()
        whole = since(box, boxes, moment.facts)
        pieces = [since(piece, boxes, moment.facts) for piece in self._pieces(variable, box)]
        if not pieces or None in pieces:
            return whole
        united = reduce(or_, filter(None, pieces), 0)
        return united if whole is None else min(whole, united, key=int.bit_count)

    def _pieces(self, variable: Variable, box: Box) -> list[Box]:
        """Boxes that together are all of one: by the declared extent, and by the components."""
        axes = self._frame.declared(variable).axes
        if not box and axes:
            if not variable.is_fillable:
                return []
            box = (len(axes), *(Extent(axis.lower, axis.upper or axis.lower) for axis in axes))
            if not variable.components:
                return [box]
        element, within = box[: len(axes) + 1 if axes else 0], box[len(axes) + 1 if axes else 0 :]
        if axes and (len(element) <= len(axes) or element[0] != len(axes)):
            return []
        paths = (tuple(component.split(".")) for component in variable.components)
        return [(*element, *path) for path in paths if path[: len(within)] == within]

    def _path_of(self, variable: Variable) -> tuple[Coordinate, ...]:
        def subscript(index: int | range) -> Polynomial:
            if isinstance(index, int):
                return constant(index)
            return self._frame.symbols.byte_of(len(index)) + index.start

        selectors = variable.selectors if isinstance(variable, Place) else ()
        return location_of(
            [one if isinstance(one, str) else tuple(map(subscript, one)) for one in selectors]
        ).path
