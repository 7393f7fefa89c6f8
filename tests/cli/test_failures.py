"""Bad input, closed pipes and interruptions, for the command line as a whole."""

import json
import subprocess
import sys

import pytest

from aliasflow.cli import main
from tests.support.command_line import aliasflow

GOOD = "proc good(x)\n def x\nend\n"
COMMAND = (sys.executable, "-m", "aliasflow")


def test_a_bad_file_is_reported_and_the_others_are_analysed(tmp_path):
    (tmp_path / "bad.flow").write_text("proc bad()\n def y\nend\n")
    (tmp_path / "good.flow").write_text(GOOD)
    (tmp_path / "image.f90").write_bytes(bytes(range(256)))
    result = aliasflow("summary", tmp_path, "--format", "json")
    assert result.exit_code == 2
    assert f"{tmp_path / 'bad.flow'}:2:6: error: no variable 'y'" in result.stderr
    assert "image.f90:1:1: error: this is a binary file" in result.stderr
    assert [found["name"] for found in json.loads(result.stdout)["procedures"]] == ["good"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["summary", "missing.f"], "missing.f: error: no such file or folder"),
        (["summary", "notes.txt"], "the suffix does not tell the language"),
        (["summary", "empty"], "this folder has no source file"),
        (["summary", "good.flow", "--proc", "god"], "did you mean 'good'?"),
        (["reach", "good.flow", "--var", "x"], "either --before or --after"),
        (["sumary"], "did you mean 'summary'?"),
        (["tables", "lomet2"], "did you mean 'lomet-2'?"),
    ],
)
def test_bad_input_gets_its_cause_and_status_2(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.flow").write_text(GOOD)
    (tmp_path / "notes.txt").write_text(GOOD)
    (tmp_path / "empty").mkdir()
    result = aliasflow(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message.lower() in result.stderr.lower()


@pytest.mark.parametrize("command", ["summary", "dump", "layout", "effects", "check", "intents"])
def test_control_characters_never_reach_the_terminal(tmp_path, command):
    source = tmp_path / "bell\x07.flow"
    source.write_text('proc "\\u001b[2J"("\\u009b1m")\n local t\n use t, "\\u009b1m"\nend\n')
    output = aliasflow(command, source, color=True).output
    assert "[2J" in output or command == "check"
    assert not any(text in output for text in ("\x1b[2J", "\x9b", "\x07"))


def test_ctrl_c_ends_quietly(monkeypatch, tmp_path):
    def interrupted(*paths, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr("aliasflow.frontends.load", interrupted)
    result = aliasflow("summary", tmp_path)
    assert (result.exit_code, result.output) == (130, "")


def test_a_closed_pipe_ends_quietly():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "tables", "lomet-2"], **pipes) as child:
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 141)


def test_parallel_parsing_gives_the_same_output(tmp_path):
    for number in range(20):
        text = f"subroutine s{number}(x)\n call s{number + 1}(x)\nend\n"
        (tmp_path / f"s{number}.f90").write_text(text)
    parallel = subprocess.run(
        [*COMMAND, "dump", tmp_path, "-j", "2"], capture_output=True, text=True
    )
    assert parallel.stdout == aliasflow("dump", tmp_path).stdout != ""


@pytest.mark.parametrize("command", [None, *main.commands])
def test_every_help_has_an_example(command):
    assert (
        f"Example:\n    aliasflow {command or ''}"
        in aliasflow(*filter(None, [command]), "-h").stdout
    )


def test_importing_loads_no_parser_no_networkx_and_no_terminal_library():
    heavy = "{'lark', 'tree_sitter', 'networkx', 'rich'}"
    code = "from aliasflow import analyze, load; import aliasflow.cli, sys; "
    code += f"print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
