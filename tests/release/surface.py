"""Describes what programs and stored files rely on, so that a release can be pinned.

To pin one: `PYTHONPATH=ITS_CHECKOUT python tests/release/surface.py tests/release/ITS_COMMIT`.
"""

import dataclasses
import inspect
import json
import pkgutil
import sys
from importlib import import_module
from pathlib import Path

from click.testing import CliRunner

import aliasflow
from aliasflow.cli import main

ROOT = Path(__file__).parents[2]
PRODUCT, ACCOUNTS = "examples/complex_product.f90", "examples/accounts.pas"
JSON_COMMANDS = [
    f"check {PRODUCT} --notes --format json",
    f"check {PRODUCT} --format sarif",
    f"aliases {PRODUCT} --trace --format json",
    f"intents {PRODUCT} --format json",
    f"summary {ACCOUNTS} --format json",
    f"reach {PRODUCT} --var ar --before :16 --aliased cr --format json",
    f"uses {PRODUCT} --var ar --after :15 --format json",
    f"tailor {PRODUCT} --call :7 --format json",
    f"graph {PRODUCT} --proc multiply --format json",
    f"effects {ACCOUNTS} --format json",
    f"effects {ACCOUNTS} --compare --format json",
    f"solve {ACCOUNTS} --analysis live --format json",
    f"layout {PRODUCT} --proc multiply --format json",
    f"dump {PRODUCT} --format json",
    "optimize examples/tailoring.flow --format json",
    "run examples/tailoring.flow --format json",
    "tables lomet-2 --format json",
]
# Between them, their models have every construct of the `.flow` format.
SOURCES = [
    "examples/*.pas",
    "examples/*.f*",
    "tests/checks/programs/*",
    "tests/frontends/fortran/facts/*",
]


def exports():
    """For each name in a package's `__all__`, and each public member of a class, its parameters."""
    modules = pkgutil.walk_packages(aliasflow.__path__, "aliasflow.")
    described = {}
    for package in ["aliasflow", *(module.name for module in modules if module.ispkg)]:
        for name in getattr(import_module(package), "__all__", ()):
            value = getattr(import_module(package), name)
            described[f"{package}:{name}"] = parameters(value)
            if inspect.isclass(value) and package != "aliasflow":
                members = {
                    member: parameters(getattr(value, member, None)) for member in _members(value)
                }
                described |= {f"{package}:{name}.{member}": members[member] for member in members}
    return described


def _members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("aliasflow")]
    names = {name for base in ours for name in vars(base)}
    names.update(
        field.name for field in (dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ())
    )
    return sorted(name for name in names if not name.startswith("_"))


def parameters(value):
    """Each parameter, as its name, its kind and its default. None if it is not our callable."""
    is_ours = callable(value) and getattr(value, "__module__", "").startswith("aliasflow")
    if (
        not is_ours
        or not (inspect.isfunction(value) or inspect.isclass(value))
        or isinstance(value, type(aliasflow.Overlap))
    ):
        return None
    try:
        listed = inspect.signature(value).parameters.values()
    except ValueError:  # an exception with no constructor of its own
        return None
    return [[parameter.name, parameter.kind.name, _default(parameter)] for parameter in listed]


def _default(parameter):
    if parameter.default is parameter.empty:
        return "required"
    return (
        repr(parameter.default) if isinstance(parameter.default, int | str | None) else "optional"
    )


def flags():
    """For each flag of each command: whether it takes a value or is required, and its choices."""
    return {
        f"{name} {flag}": [
            not getattr(option, "is_flag", False),
            option.required,
            list(getattr(option.type, "choices", ())),
        ]
        for name, command in main.commands.items()
        for option in command.params
        for flag in (*option.opts, *option.secondary_opts)
    }


def output_of(command):
    return CliRunner().invoke(main, command.split(), catch_exceptions=False).stdout


def json_fields(command):
    """The path and the type of each value that a command writes."""
    pending, fields = [("", json.loads(output_of(command)))], set()
    for path, value in pending:
        fields.add(f"{path}: {type(value).__name__}")
        if isinstance(value, dict):
            pending += ((f"{path}.{key}", item) for key, item in value.items())
        elif isinstance(value, list):
            pending += ((f"{path}[]", item) for item in value)
    return sorted(fields)


def summaries(path):
    """What each procedure of a file defines, preserves and uses."""
    return {
        f"{flow.procedure.name} {name}": [summary.defined, summary.preserved, summary.used]
        for flow in aliasflow.analyze(aliasflow.load(path))
        for name, summary in flow.summaries().items()
    }


def pin(folder):
    release = Path(aliasflow.__file__).parents[1]
    for source in sorted(path for pattern in SOURCES for path in release.glob(pattern)):
        (folder / "flow" / f"{source.name}.flow").write_text(aliasflow.dump(aliasflow.load(source)))
    stored = sorted((folder / "flow").glob("*.flow"))
    tables = {
        "exports": exports(),
        "flags": flags(),
        "json": {command: json_fields(command) for command in JSON_COMMANDS},
        "summaries": {path.name: summaries(path) for path in stored},
    }
    for name, table in tables.items():
        rows = ",\n".join(f"{json.dumps(key)}: {json.dumps(table[key])}" for key in table)
        (folder / f"{name}.json").write_text(f"{{\n{rows}\n}}\n")


if __name__ == "__main__":
    pin(Path(sys.argv[1]))
