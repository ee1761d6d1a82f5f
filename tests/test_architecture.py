"""The rules of docs/architecture.md that import-linter cannot check."""

import ast
import re
from pathlib import Path

import pytest

from qsrr.method.setup import Setup
from qsrr.sources.base import RetentionSource
from qsrr.sources.estimates import LawGroup
from qsrr.storage.records import CLASSES, class_of

ROOT = Path(__file__).parents[1]
TREES = {
    path.relative_to(ROOT).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for path in (ROOT / "qsrr").rglob("*.py")
}


def descendants(kind):
    return {name for one in kind.__subclasses__() for name in (one.__name__, *descendants(one))}


def type_questions(tree):
    """The lines that test for a model's class, or probe a model for an attribute."""
    list(map(class_of, CLASSES))  # so that every kind of model is imported
    kinds = descendants(RetentionSource) | descendants(Setup) | descendants(LawGroup)
    for node in ast.walk(tree):
        if isinstance(node, ast.MatchClass) and ast.unparse(node.cls).split(".")[-1] in kinds:
            yield node.lineno
        if not (isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.args):
            continue
        is_model = re.search(r"(source|knowledge|model|base|setup)$", ast.unparse(node.args[0]))
        names = set(re.findall(r"\w+", " ".join(map(ast.unparse, node.args[1:]))))
        if node.func.id in ("isinstance", "issubclass") and names & kinds:
            yield node.lineno
        if node.func.id in ("getattr", "hasattr", "type") and is_model:
            yield node.lineno


@pytest.mark.parametrize(
    "code",
    [
        "isinstance(one, str | FittedModel)",
        "getattr(model.source, 'curve', None)",
        "type(base) is Other",
        "match one:\n case AnyMethodModel(): pass",
    ],
)
def test_the_check_sees_each_way_of_asking(code):
    assert list(type_questions(ast.parse(code)))


def test_only_the_sources_and_storage_ask_for_a_models_type():
    others = (name for name in TREES if not name.startswith(("qsrr/sources/", "qsrr/storage/")))
    assert [(name, line) for name in others for line in type_questions(TREES[name])] == []


def test_the_page_names_only_files_that_exist():
    text = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    named = re.findall(r"`([\w/]+/\w+\.(?:py|toml|js))`", text)
    places = ROOT, ROOT / "qsrr", ROOT / "qsrr/app"
    assert named and [one for one in named if not any((p / one).exists() for p in places)] == []
