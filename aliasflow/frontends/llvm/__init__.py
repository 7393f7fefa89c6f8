"""The front end for LLVM IR, and for C through it.

`toolchain` gives verified text, `syntax` reads it, `linking` joins the modules, `pointers` finds
what each pointer may lead to, and `lowering` lays down the blocks. `editing` writes a module back.
"""

import os
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from aliasflow.cfg import InputError, Position, Program, limits
from aliasflow.frontends.llvm.editing import EditableModule
from aliasflow.frontends.llvm.lowering.program import link
from aliasflow.frontends.llvm.syntax.module import IrModule
from aliasflow.frontends.llvm.toolchain import compiled, verified
from aliasflow.frontends.request import Request, Settings
from aliasflow.frontends.source import read_bytes, read_source

__all__ = ["EditableModule", "parse_module"]

_INSTRUCTION = re.compile(
    r"\s*(?:%\S+\s*=|(?:store|br|ret|switch|call|invoke|unreachable|fence|resume|tail|musttail|notail|indirectbr|callbr)\b)"
)


def read(request: Request) -> list[Program]:
    """The one program that the requested files make up."""
    return [link(list(read_modules(request)))]


def read_editable(request: Request) -> EditableModule:
    """The requested files as one module."""
    request = replace(request, settings=replace(request.settings, optimizable=True))
    texts = list(_texts(request))
    if len(texts) == 1:
        return EditableModule(_module_in(*texts[0]))
    file = str(request.paths[0])
    return EditableModule(module_of(verified([text for _, text in texts] or [""], file), file))


def read_modules(request: Request) -> Iterator[IrModule]:
    """The module of each good file."""
    for path, text in _texts(request):
        try:
            yield _module_in(path, text)
        except InputError as error:
            request.on_error(error)


def _texts(request: Request) -> Iterator[tuple[Path, str]]:
    """The IR of each good file. The work is that of other processes, so threads suffice."""
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        try:
            yield from replace(request, executor=threads).map(
                partial(_text_of, settings=request.settings)
            )
        finally:
            threads.shutdown(cancel_futures=True)


def _module_in(path: Path, text: str) -> IrModule:
    return module_of(text, str(path), read_source(path) if path.suffix.lower() == ".ll" else "")


def parse_module(text: str, file: str = "<text>") -> EditableModule:
    """The module in one text of IR.

    >>> parse_module("define void @f() {\\n  ret void\\n}").program["f"]
    <procedure f()>
    """
    return EditableModule(module_of(verified([text], file), file, text))


def parse(text: str, file: str) -> Program:
    """The program in one text of IR."""
    return link([module_of(verified([text], file), file, text)])


def parse_c(text: str, file: str) -> Program:
    """The program in one text of C."""
    with TemporaryDirectory() as folder:
        quoted, path = re.sub(r'["\\\n]', "?", file), Path(folder, "text.c")
        path.write_text(f'#line 1 "{quoted}"\n{text}', "utf-8")
        return link([module_of(compiled(path, Settings()), file)])


def module_of(text: str, file: str, original: str = "") -> IrModule:
    """The module in LLVM's own print of a file. If that is IR too, it is the `original`."""
    try:
        return IrModule(text, file, _places(text, original) if original else ())
    except RecursionError:
        raise limits.over_limit("nesting depth", limits.NESTING_DEPTH, Position(file)) from None
    except ValueError as error:
        raise InputError(f"this IR cannot be read: {error}", Position(file)) from None


def _text_of(path: Path, settings: Settings) -> tuple[Path, str]:
    suffix = path.suffix.lower()
    if suffix in (".c", ".h"):
        return path, compiled(path, settings)
    return path, verified([read_bytes(path) if suffix == ".bc" else read_source(path)], str(path))


def _places(printed: str, original: str) -> list[int]:
    """For each printed line, its line in the original. The instructions keep their order."""

    def bodies(text: str) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        numbers: list[int] = []
        for number, line in enumerate(text.split("\n")):
            if header := re.match(r'\s*define [^@]*@("[^"]*"|[^(]*)', line):
                numbers = found.setdefault(header[1].strip('"'), [])
            if header or (
                _INSTRUCTION.match(line) and "@llvm.dbg." not in line and " = type " not in line
            ):
                numbers.append(number)
        return found

    places, theirs = [0] * (printed.count("\n") + 1), bodies(original)
    for name, ours in bodies(printed).items():
        known = theirs.get(name, [-1])
        for order, number in enumerate(ours):
            places[number] = known[order if len(known) == len(ours) else 0] + 1
    return places
