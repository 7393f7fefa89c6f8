"""The front end for LLVM IR, and for C through it.

`toolchain` gives verified text, `syntax` reads it, `linking` joins the modules, `pointers` finds
what each pointer may lead to, and `lowering` lays down the blocks.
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
from aliasflow.frontends.llvm.lowering.program import link
from aliasflow.frontends.llvm.syntax.module import IrModule
from aliasflow.frontends.llvm.toolchain import compiled, verified
from aliasflow.frontends.request import Request, Settings
from aliasflow.frontends.source import read_bytes, read_source

_INSTRUCTION = re.compile(
    r"\s*(?:%\S+\s*=|(?:store|br|ret|switch|call|invoke|unreachable|fence|resume|tail|musttail|notail|indirectbr|callbr)\b)"
)


def read(request: Request) -> list[Program]:
    """The one program that the requested files make up."""
    return [link(list(read_modules(request)))]


def read_modules(request: Request) -> Iterator[IrModule]:
    """The module of each good file. The work is that of other processes, so threads suffice."""
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        texts = replace(request, executor=threads).map(partial(_text_of, settings=request.settings))
        try:
            for path, text in texts:
                try:
                    yield module_of(
                        text, str(path), read_source(path) if path.suffix.lower() == ".ll" else ""
                    )
                except InputError as error:
                    request.on_error(error)
        finally:
            threads.shutdown(cancel_futures=True)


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
