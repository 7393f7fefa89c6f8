"""The rules. Each is one module, with its `RULE`, its `find`, and its page as the docstring."""

from collections.abc import Iterable, Mapping

from aliasflow.cfg import unknown_name
from aliasflow.checks.findings import Rule, Severity
from aliasflow.checks.rules import (
    absent_optional,
    alias_hazard,
    alias_nonconforming,
    alias_possible,
    argument_mismatch,
    broken_restrict,
    dead_initialisation,
    dead_store,
    implicit_save,
    intent_in_written,
    intent_out_on_error,
    intent_out_read,
    intent_out_unset,
    maybe_unset_use,
    overlapping_copy,
    unset_use,
)

# Findings at one place come in this order.
MODULES = (
    alias_hazard,
    broken_restrict,
    overlapping_copy,
    alias_nonconforming,
    argument_mismatch,
    absent_optional,
    intent_in_written,
    intent_out_read,
    intent_out_unset,
    unset_use,
    dead_store,
    alias_possible,
    maybe_unset_use,
    intent_out_on_error,
    implicit_save,
    dead_initialisation,
)
RULES: Mapping[str, Rule] = {module.RULE.name: module.RULE for module in MODULES}


def chosen_rules(select: Iterable[str], ignore: Iterable[str], notes: bool) -> frozenset[str]:
    """The selected rules, or else the default ones; with the notes; without the ignored ones."""
    selected, ignored = _known(select), _known(ignore)
    quiet = {name for name, rule in RULES.items() if rule.severity is Severity.NOTE}
    chosen = selected or RULES.keys() - quiet
    return frozenset((chosen | quiet if notes else chosen) - ignored)


def _known(names: Iterable[str]) -> set[str]:
    listed = [names] if isinstance(names, str) else list(names)
    for name in listed:
        if name not in RULES:
            raise unknown_name("rule", name, RULES)
    return set(listed)
