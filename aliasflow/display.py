"""Lets a notebook show a result, with no need for the result to know how it is drawn."""

from collections.abc import Callable

renderers: list[Callable[[object], dict[str, str]]] = []
"""The last of them turns a result into its text for each media type."""


class Displayed:
    """Answers IPython's display protocol with a picture or a table."""

    __slots__ = ()

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        return renderers[-1](self)

    def _repr_html_(self) -> str:
        return self._repr_mimebundle_()["text/html"]

    def _repr_svg_(self) -> str | None:
        return self._repr_mimebundle_().get("image/svg+xml")
