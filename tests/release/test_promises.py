"""What was written against a release, or by one, keeps working. The pinned files never change."""

import json
from pathlib import Path

import pytest

from aliasflow import dump, load
from tests.release import surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/exports.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
# Def, Pre and Use that are now sharper than a release's: a loop fills the array before it is read.
SHARPER = {"values.f90.flow": {"fill a": [True, False, False]}}


def pinned(release, name):
    return json.loads((release / f"{name}.json").read_text())


def accepts(new, old):
    """Whether each call that fitted the `old` parameters means the same with the `new` ones."""
    positional = [parameter for parameter in old if parameter[1].startswith("POSITIONAL")]
    added = [parameter for parameter in new if parameter not in old]
    keeps_order = new[: len(positional)] == positional
    return (
        keeps_order
        and all(kept in new for kept in old)
        and all(default != "required" for _, _, default in added)
    )


@each_release
def test_every_public_name_is_where_it_was_and_takes_the_same_arguments(release):
    old, new = pinned(release, "exports"), surface.exports()
    assert not old.keys() - new.keys()
    assert not [name for name in old if old[name] is not None and not accepts(new[name], old[name])]


@each_release
def test_every_flag_takes_what_it_took(release):
    old, new = pinned(release, "flags"), surface.flags()
    for flag, (takes_value, required, choices) in old.items():
        assert new[flag][0] == takes_value and new[flag][1] <= required, flag
        assert not new[flag][2] or set(choices) <= set(new[flag][2]), flag
    commands = {flag.split()[0] for flag in old}
    assert not [
        flag for flag in new.keys() - old.keys() if new[flag][1] and flag.split()[0] in commands
    ]


@each_release
def test_every_json_field_is_still_written(release, monkeypatch):
    monkeypatch.chdir(surface.ROOT)
    for command, fields in pinned(release, "json").items():
        assert not set(fields) - set(surface.json_fields(command)), command


@each_release
def test_stored_flow_files_open_whole_and_mean_the_same(release):
    for name, summaries in pinned(release, "summaries").items():
        path = release / "flow" / name
        assert dump(load(path)) == path.read_text(), name
        sharper = {key: now for key, now in SHARPER.get(name, {}).items() if key in summaries}
        assert surface.summaries(path) == summaries | sharper, name
