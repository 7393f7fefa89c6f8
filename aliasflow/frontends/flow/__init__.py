"""The `.flow` format, the project's own intermediate form: read and printed."""

from aliasflow.frontends.flow.printer import dump, statement_text
from aliasflow.frontends.flow.reader import parse, read  # noqa: F401  (for `loading`)

__all__ = ["dump", "statement_text"]
