"""A program as JSON: its `.flow` text, and where each block came from."""

from aliasflow.cfg import Procedure, Program
from aliasflow.frontends.flow import dump, statement_text
from aliasflow.report.queries import Json, place_json


def program_json(program: Program) -> Json:
    """The whole text, and each procedure's blocks."""
    return {
        "flow": dump(program),
        "procedures": [_procedure_json(program, procedure) for procedure in program],
    }


def _procedure_json(program: Program, procedure: Procedure) -> Json:
    blocks = [
        {
            "label": str(block.label),
            "text": statement_text(program, procedure, block),
            **place_json(block.position),
        }
        for block in procedure.blocks
    ]
    return {"name": procedure.name, **place_json(procedure.position), "blocks": blocks}
