"""Puts the markup, the style, the script and the data of the explorer into one file."""

import json
from importlib.resources import files
from string import Template

from aliasflow.report.markup import escaped
from aliasflow.report.queries import Json

_STYLES = ("layout.css", "source.css", "panels.css")
_SCRIPTS = ("dom.js", "model.js", "source.js", "selection.js", "tables.js", "findings.js", "app.js")


def page_html(title: str, data: Json) -> str:
    """A page that needs no other file and no network."""
    # With no `<` in the data, neither `</script>` nor `<!--` can end or derail its element.
    inert = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return Template(_asset("page.html")).substitute(
        title=escaped(title),
        style="\n".join(map(_asset, _STYLES)),
        script="\n".join(map(_asset, _SCRIPTS)),
        data=inert,
    )


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")
