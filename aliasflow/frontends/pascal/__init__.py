"""The front end for ISO 7185 Pascal. Each file is one program."""

from pathlib import Path

from aliasflow.cfg import Program
from aliasflow.frontends.pascal.declarations import translate
from aliasflow.frontends.pascal.text import Source
from aliasflow.frontends.request import Request
from aliasflow.frontends.source import read_source


def read(request: Request) -> list[Program]:
    """The program in each requested file."""
    return list(request.map(_read_file))


def parse(text: str, file: str) -> Program:
    """The program in one text."""
    return translate(Source(text, file))


def _read_file(path: Path) -> Program:
    return parse(read_source(path), str(path))
