"""Lomet's definitions S2 to S4 and L2, on plain sets, for programs in the core `.flow` syntax.

It shares no code with the engine. Every set of names that is one variable is solved on its own, by
searching paths, and recursion is iterated from nothing until no result changes.
"""

from aliasflow.cfg import STOP, Call, Exit, Role, Variable


class Reference:
    def __init__(self, program):
        self.program = program
        self.results = {}

    def summary(self, procedure, names):
        """({exit: (preserved, defined, used)}, used on any path), with `names` as one."""
        key = (procedure.name, frozenset(names))
        if key not in self.results:
            settled = len(self.results)
            self.results[key] = ({}, set())
            while True:
                before = dict(self.results)
                for name, group in list(before)[settled:]:
                    self.results[name, group] = self._summarise(self.program[name], group)
                if self.results == before:
                    break
        return self.results[key]

    def arcs(self, block, names):
        """([(targets, preserved, defined, used)], used on any path) for one block."""
        if not isinstance(block, Call):
            used = names & set(block.uses)
            defined = names & {*block.defines, *block.may_define}
            return [(block.targets, names.isdisjoint(block.defines), defined, used)], used
        callee = self.program[block.callees[0]]
        outside = {name: name for name in names if name.role is Role.GLOBAL}
        read = names & set(block.uses)
        for formal, argument in zip(callee.formals, block.arguments, strict=True):
            if isinstance(argument, Variable) and argument in names:
                if formal.role is Role.VALUE:
                    read |= {argument}
                else:
                    outside[formal] = argument
        exits, anywhere = self.results.setdefault((callee.name, frozenset(outside)), ({}, set()))
        arcs = [
            (
                block.following(name),
                preserved,
                {outside[inner] for inner in defined},
                read | {outside[inner] for inner in used},
            )
            for name, (preserved, defined, used) in exits.items()
        ]
        return arcs, read | {outside[inner] for inner in anywhere}

    def _search(self, procedure, names, starts, preserving):
        """The labels and exits that some paths lead to from `starts`."""
        found, pending = set(), list(starts)
        while pending:
            target = pending.pop()
            if target not in found:
                found.add(target)
                if not isinstance(target, Exit):
                    block = procedure.blocks[procedure.index[target]]
                    for targets, preserved, _, _ in self.arcs(block, names)[0]:
                        pending += targets if preserved or not preserving else ()
        return found

    def _live_blocks(self, procedure, names):
        live = self._search(procedure, names, [procedure.blocks[0].label], False)
        return [block for block in procedure.blocks if block.label in live], live

    def _summarise(self, procedure, names):
        blocks, live = self._live_blocks(procedure, names)
        exposed = self._search(procedure, names, [procedure.blocks[0].label], True)
        exits = {
            target.name: (target in exposed, set(), set())
            for target in live
            if isinstance(target, Exit) and target != STOP
        }
        anywhere = set()
        for block in blocks:
            arcs, used_anywhere = self.arcs(block, names)
            anywhere |= used_anywhere if block.label in exposed else set()
            for targets, _, defined, used in arcs:
                for name, (_, all_defined, all_used) in exits.items():
                    if defined and Exit(name) in self._search(procedure, names, targets, True):
                        all_defined |= defined
                    leads_on = used and Exit(name) in self._search(procedure, names, targets, False)
                    if leads_on and block.label in exposed:
                        all_used |= used
        return exits, anywhere

    def reach(self, procedure, names, label, after):
        """{(variable, label)} of the definitions that reach the start or the end of a block."""
        names = frozenset(names)
        self.summary(procedure, names)
        blocks, live = self._live_blocks(procedure, names)
        if label not in live:
            return set()
        sources = [("entry", [procedure.blocks[0].label], names)]
        for block in blocks:
            sources += [(block.label, arc[0], arc[2]) for arc in self.arcs(block, names)[0]]
        found = {
            (name, source)
            for source, targets, defined in sources
            if defined and label in self._search(procedure, names, targets, True)
            for name in defined
        }
        if not after:
            return found
        arcs = self.arcs(procedure.blocks[procedure.index[label]], names)[0]
        own = {(name, label) for arc in arcs for name in arc[2]}
        return own | found if any(arc[1] for arc in arcs) else own

    def exposed_uses(self, procedure, names, label, after):
        """{(variable, label)} of the uses that are exposed at the start or the end of a block."""
        names = frozenset(names)
        self.summary(procedure, names)
        blocks, live = self._live_blocks(procedure, names)
        if label not in live:
            return set()
        arcs = self.arcs(procedure.blocks[procedure.index[label]], names)[0]
        starts = [target for arc in arcs for target in arc[0]] if after else [label]
        exposed = self._search(procedure, names, starts, True)
        return {
            (name, block.label)
            for block in blocks
            if block.label in exposed
            for name in self.arcs(block, names)[1]
        }
