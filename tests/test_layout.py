"""The rules of docs/architecture.md that a test can hold."""

import ast
from collections import Counter
from importlib import import_module
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "aliasflow"


def nodes(folder, kind):
    trees = (ast.parse(path.read_text("utf-8")) for path in sorted(folder.rglob("*.py")))
    return [node for tree in trees for node in ast.walk(tree) if isinstance(node, kind)]


def test_the_checks_import_only_what_other_packages_export():
    imported = {
        (node.module, name.name)
        for node in nodes(PACKAGE / "checks", ast.ImportFrom)
        for name in node.names
        if node.module.startswith("aliasflow") and not node.module.startswith("aliasflow.checks")
    }
    exported = {
        (module, name)
        for module, _ in imported
        for name in getattr(import_module(module), "__all__", ())
        if module.count(".") == 1
    }
    assert imported and imported - exported == set()


def test_the_checks_do_not_reach_into_the_engine():
    assert "engine" not in {node.attr for node in nodes(PACKAGE / "checks", ast.Attribute)}


def test_cfg_names_no_package_above_it_even_in_a_string():
    texts = [str(node.value) for node in nodes(PACKAGE / "cfg", ast.Constant)]
    assert [text for text in texts if "aliasflow.report" in text] == []


def test_no_two_classes_share_a_name():
    names = Counter(node.name for node in nodes(PACKAGE, ast.ClassDef))
    assert [name for name, times in names.items() if times > 1] == []


def test_no_folder_is_a_flat_list_of_twenty_files():
    sizes = Counter(path.parent for path in PACKAGE.rglob("*.py"))
    assert [folder.name for folder, size in sizes.items() if size >= 20] == []
