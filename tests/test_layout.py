import ast
import re
from pathlib import Path

import pytest

import macropru as mp

SOURCE = Path(mp.__file__).parent
MODELS = {"gamma", "margin", "guarantees", "stress"}
MAY_IMPORT = {
    "core": set(),
    **dict.fromkeys(("inputs", "gamma", "margin", "guarantees"), frozenset()),
    "stress": {"margin", "guarantees"},
    "report": MODELS,
    "sample": {"inputs", *MODELS},
}


def imports_of(package):
    for file in (SOURCE / package).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.ImportFrom):
                yield node.module, [own.name for own in node.names]
            elif isinstance(node, ast.Import):
                yield from ((own.name, []) for own in node.names)


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_run_one_way(package):
    ours = {f"{module}.".split(".")[1] for module, _ in imports_of(package) if module.startswith("macropru")}
    assert ours <= {"core", package, *MAY_IMPORT[package]}


def test_reports_take_only_constants_from_the_models():
    of_models = [
        names for module, names in imports_of("report") if re.match(rf"macropru\.({'|'.join(MODELS)})", module)
    ]
    assert of_models and all(name.isupper() for names in of_models for name in names)


@pytest.mark.parametrize("package", sorted(MODELS))
def test_models_print_and_draw_nothing(package):
    assert not {module.partition(".")[0] for module, _ in imports_of(package)} & {"plotly", "rich", "typer", "httpx"}
