"""Files as people save them give the same program as clean ones, in every language."""

import codecs
import os

import pytest

from aliasflow import InputError, analyze, load
from aliasflow.cfg import limits

SAMPLES = {
    "p.flow": "# größe\nproc p(x, y)\n  x = y\nend\n",
    "p.f": "C größe\n      SUBROUTINE P(X, Y)\n      X = Y\n      END\n",
    "p.f90": "! größe\nsubroutine p(x, y)\n  x = y\nend\n",
    "p.pas": "{ größe }\nprogram m; procedure p(var x, y: real);\nbegin x := y\nend;\nbegin end.\n",
}
SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
    "Latin-1": lambda text: text.encode("latin-1"),
    "CRLF and Ctrl-Z": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "form feeds": lambda text: text.replace("\n", "\n\f").encode(),
    "tabs": lambda text: text.replace("      ", "\t").replace("  ", "\t").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", SAMPLES)
def test_the_answers_and_their_lines_are_the_same(tmp_path, name, saved):
    (path := tmp_path / name.upper()).write_bytes(SAVED[saved](SAMPLES[name]))
    program = load(path)
    p = analyze(program)["p"]
    assert [found.position.line for found in p.reach("x", before="return")] == [3]
    assert p.summary("y").used
    assert not program.warnings


def test_a_file_past_the_limit_is_refused_by_name(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    (path := tmp_path / "p.flow").write_text(SAMPLES["p.flow"])
    with pytest.raises(InputError, match="the limit on bytes in a file is 10"):
        load(path)


def test_languages_mix_and_keep_their_names_apart(tmp_path):
    (tmp_path / "a.flow").write_text("extern p\nproc caller(u, v)\n call p(u, v)\nend\n")
    for name in ("p.f90", "p.pas"):
        (tmp_path / name).write_text(SAMPLES[name], encoding="utf-8")
    program = load(tmp_path, tmp_path / "a.flow")
    assert list(program.procedures) == ["caller", "p", "m", "p~2"]
    assert "this one is called p~2" in program.warnings[0].message
    assert not analyze(program)["caller"].summary("v").defined


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_named_pipe_in_a_folder_is_not_opened(tmp_path):
    os.mkfifo(tmp_path / "pipe.f")
    (tmp_path / "p.flow").write_text(SAMPLES["p.flow"], encoding="utf-8")
    assert list(load(tmp_path).procedures) == ["p"]
