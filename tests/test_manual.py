"""The examples in the README and the docs run, and every public name has one of its own."""

import doctest
import inspect
import re
import shlex
from importlib import import_module
from pathlib import Path

import pytest

from tests.support.command_line import aliasflow

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PACKAGES = ["", *(f".{path.parent.name}" for path in sorted(ROOT.glob("aliasflow/*/__init__.py")))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def examples(page):
    return [found for found in FENCED.findall(page.read_text("utf-8")) if found[0] in RUNNERS]


def run_python(code, names):
    if ">>>" not in code:
        exec(code, names)
        return
    test = doctest.DocTestParser().get_doctest(code, names, "example", None, 0)
    outcome = doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False)
    names.update(test.globs)
    assert not outcome.failed


def run_console(transcript, names):
    for command, shown in re.findall(r"^\$ aliasflow (.*)\n((?:[^$\n].*\n|\n)*)", transcript, re.M):
        output = aliasflow(*shlex.split(command)).output
        assert doctest.OutputChecker().check_output(f"...{shown.strip()}...", output, FLAGS), output


RUNNERS = {"python": run_python, "pycon": run_python, "console": run_console}


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples_give_what_they_show(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {"__name__": __name__}
    for language, text in examples(page):
        RUNNERS[language](text, names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_the_tests_that_a_page_names_exist(page):
    text = page.read_text("utf-8")
    links = re.findall(r"\]\((?!https?:)([^)#]+)", text)
    assert [link for link in links if not (page.parent / link).exists()] == []
    tests = "".join(path.name + path.read_text("utf-8") for path in ROOT.glob("tests/**/*.py"))
    assert [name for name in re.findall(r"\btest_\w+", text) if name not in tests] == []


@pytest.mark.parametrize("package", PACKAGES)
def test_every_public_class_and_function_has_an_example(package):
    module = import_module(f"aliasflow{package}")
    public = {name: getattr(module, name) for name in getattr(module, "__all__", ())}
    defined = [it for it in public.values() if inspect.isclass(it) or inspect.isfunction(it)]
    ours = [it for it in defined if it.__module__.startswith("aliasflow")]
    assert [it.__name__ for it in ours if ">>>" not in (it.__doc__ or "")] == []
