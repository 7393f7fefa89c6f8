"""Builds variables, procedures, and the unit that a file declares."""

import json
from collections.abc import Sequence
from dataclasses import fields, replace
from numbers import Integral
from typing import Any, NamedTuple

from lark import Token

from aliasflow.cfg import (
    Dimension,
    InputError,
    Intent,
    Language,
    Origin,
    Position,
    Procedure,
    Role,
    Storage,
    Variable,
)
from aliasflow.cfg.building.drafts import Draft, Name, Unit
from aliasflow.cfg.diagnostics import unknown_name
from aliasflow.cfg.layouts import ByteLayout, layout_from
from aliasflow.cfg.procedure import FLOW, LANGUAGES
from aliasflow.frontends.flow.actions.attributes import Attribute, settings_of
from aliasflow.frontends.flow.actions.expressions import bare
from aliasflow.frontends.flow.actions.statements import StatementActions, attach_labels
from aliasflow.frontends.flow.actions.tokens import Children, position_of, word_of, words_of

_VARIABLE_ATTRIBUTES = {
    "length": object,
    "intent": Intent,
    "documented": Intent,
    "optional": bool,
    "initial": Integral,
    "components": Name,
    "origin": Origin,
    "layout": Name,
    "restrict": bool,
    **dict.fromkeys(Storage._fields, object),
}


class _Line(NamedTuple):
    """What a line adds to one list of its `Unit` or `Draft`."""

    field: str
    items: Sequence[Any]


class Actions(StatementActions):
    """Builds a `Unit`. Each method is named after its rule."""

    def start(self, children: Children) -> Unit:
        unit, language = Unit(), FLOW
        for child in children:
            if isinstance(child, Language):
                language = child
            elif isinstance(child, Draft):
                child.header = replace(child.header, language=language)
                unit.drafts.append(child)
            else:
                getattr(unit, child.field).extend(child.items)
        return unit

    def globals(self, children: Children) -> _Line:
        return _Line("globals", children)

    def extern(self, children: Children) -> _Line:
        return _Line("externs", [name.text for name in children])

    def overlap(self, children: Children) -> _Line:
        return _Line("overlaps", [tuple(children)])

    def locals(self, children: Children) -> _Line:
        role = Role(str(children[0]))
        return _Line("variables", [replace(variable, role=role) for variable in children[1:]])

    def synonym(self, children: Children) -> _Line:
        return _Line("synonyms", [(word_of(children[0]), children[1])])

    def language(self, children: Children) -> Language:
        word, attributes = children
        name = word_of(word)
        if not attributes:
            if name not in LANGUAGES:
                raise unknown_name("language", name, LANGUAGES, position_of(word))
            return LANGUAGES[name]
        rules = {rule.name: bool if rule.default is False else int for rule in fields(Language)[1:]}
        settings = settings_of(attributes, {"custom": bool, **rules})
        settings.pop("custom", None)
        return Language(name, **settings)

    def procedure(self, children: Children) -> Draft:
        keyword, name, formals, parent, attributes, *lines = children
        flags = settings_of(
            attributes, dict.fromkeys(("main", "nomain", "public", "external"), bool)
        )
        if not flags.pop("nomain", False) and name.text == "main" and parent is None:
            flags["main"] = True
        draft = Draft(Procedure(name.text, position=position_of(keyword), **flags), parent, formals)
        for line in lines:
            if isinstance(line, _Line):
                getattr(draft, line.field).extend(line.items)
        draft.statements = attach_labels([line for line in lines if not isinstance(line, _Line)])
        return draft

    def formal(self, children: Children) -> Variable:
        role, variable = children
        assert isinstance(variable, Variable)
        return replace(variable, role=Role(str(role)) if role else Role.REFERENCE)

    def variable(self, children: Children) -> Variable:
        token, shape, type_name, attributes = children
        *group, name = words_of(token)
        settings = settings_of(attributes, _VARIABLE_ATTRIBUTES)
        return Variable(
            name,
            type=type_name and word_of(type_name),
            aggregate=shape is not None,
            shape=tuple(shape or ()),
            length=settings.get("length"),
            group="::".join(group),
            intent=settings.get("intent"),
            documented_intent=settings.get("documented"),
            position=position_of(token),
            optional=settings.get("optional", False),
            storage=_storage(settings, position_of(token)),
            initial=settings.get("initial"),
            components=tuple(settings.get("components", Name("")).text.split()),
            origin=settings.get("origin"),
            layout=_layout(settings.get("layout")),
            restrict=settings.get("restrict", False),
        )

    def dimension(self, children: Children) -> Dimension:
        lower, upper = map(bare, children)
        starred = isinstance(upper, Token)
        return Dimension(1 if lower is None else lower, None if starred else upper, starred)

    def extent(self, children: Children) -> Dimension:
        return self.dimension([None, *children])

    def attribute(self, children: Children) -> Attribute:
        return Attribute(Name(word_of(children[0]), position_of(children[0])), bare(children[1]))


def _storage(settings: dict[str, Any], position: Position) -> Storage | None:
    match [settings.get(name) for name in Storage._fields]:
        case [None, None, None]:
            return None
        case [Name(text=area), int(offset), int(element)]:
            return Storage(area, offset, element)
    raise InputError("@area(NAME), @offset(NUMBER) and @element(NUMBER) go together", position)


def _layout(written: Name | None) -> ByteLayout | None:
    try:
        return written and layout_from(json.loads(written.text))
    except (ValueError, RecursionError):
        assert written is not None
        raise InputError(
            "@layout takes sizes, names and offsets, as JSON", written.position
        ) from None
