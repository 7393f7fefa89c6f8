"""The Fortran front end: fixed and free form, from FORTRAN 66 to Fortran 2018.

Text passes through four stages: `text` normalises it, `syntax` parses it, `names` links the files
and gives each name its meaning, and `lowering` lays down the blocks.
"""

import os
from dataclasses import replace
from functools import partial

from aliasflow.cfg import InputError, Program
from aliasflow.frontends.fortran.lowering.program import link
from aliasflow.frontends.fortran.syntax.files import parse_file, parse_text
from aliasflow.frontends.fortran.syntax.statements import parse_statement
from aliasflow.frontends.request import Request, Settings


def read(request: Request) -> list[Program]:
    """The one program that the requested files make up."""
    errors: list[InputError] = []
    parse_one = partial(parse_file, settings=request.settings)
    files = list(replace(request, on_error=errors.append).map(parse_one))
    parse_statement.cache_clear()
    # A file that another includes is a piece of that one, whatever its suffix.
    included = {os.path.realpath(name) for file in files for name in file.included}
    for error in errors:
        if os.path.realpath(error.position.file) not in included:
            request.on_error(error)
    if included:
        files = [file for file in files if os.path.realpath(file.name) not in included]
    return [link(files)]


def parse(text: str, file: str) -> Program:
    """The program in one text. The suffix of `file`, if it has one, suggests the source form."""
    return link([parse_text(text, file, Settings())])
