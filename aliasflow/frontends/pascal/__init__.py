"""The front end for ISO 7185 Pascal. Each file is one program."""

from functools import partial
from pathlib import Path

from aliasflow.cfg import Program
from aliasflow.frontends.pascal.declarations import translate
from aliasflow.frontends.pascal.text import preprocessed
from aliasflow.frontends.request import Request, Settings
from aliasflow.frontends.source import read_source


def read(request: Request) -> list[Program]:
    """The program in each requested file."""
    return list(request.map(partial(_read_file, request.settings)))


def parse(text: str, file: str) -> Program:
    """The program in one text."""
    return translate(preprocessed(text, file, Settings()))


def _read_file(settings: Settings, path: Path) -> Program:
    return translate(preprocessed(read_source(path), str(path), settings))
