"""Lets a notebook show a result. The views are in `report`, which loads only when one is shown."""

from importlib import import_module


class Displayed:
    """Answers IPython's display protocol with a picture or a table."""

    __slots__ = ()

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        bundle: dict[str, str] = import_module("aliasflow.report.notebook").bundle(self)
        return bundle

    def _repr_html_(self) -> str:
        return self._repr_mimebundle_()["text/html"]

    def _repr_svg_(self) -> str | None:
        return self._repr_mimebundle_().get("image/svg+xml")
