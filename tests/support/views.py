"""Runs the commands that draw, and reads what they write."""

import json
import re
import shutil

import pytest

from tests.support.command_line import aliasflow

needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")

# Each is markup, an escape or a terminator in HTML, a script, DOT or SVG.
AWKWARD_NAMES = [
    "</script><b id='made'>",
    "<!--<script>",
    'a" ] -> "b',
    "&amp; &x; ]]>",
    "\\N \\l $data \\",
    "😀é",
]


def awkward_program(name):
    """A program with a procedure, a variable and a label of that name, and a hazard."""
    quoted = json.dumps(name, ensure_ascii=False)
    return (
        f"global g\nproc main()\n  def g\n  call {quoted}(g, g)  # {name}\nend\n"
        f"proc {quoted}({quoted}, b)\n  {quoted}: {quoted} = 1\n  use {quoted}, b\nend\n"
    )


def page_data(html):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', html, re.DOTALL)[1])


def report_data(*arguments):
    result = aliasflow("report", *arguments, "-o", "-")
    assert result.exit_code == 0, result.output
    return page_data(result.stdout)
