"""help() on any public name says what it takes and gives."""

import inspect
import pydoc
import re

import pytest

import habsuit
from habsuit.settings import Settings

PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (habsuit, habsuit.capture, habsuit.markrecap)
    for name in package.__all__
}
FUNCTIONS = {name: one for name, one in PUBLIC.items() if inspect.isfunction(one)}
CLASSES = {name: one for name, one in PUBLIC.items() if inspect.isclass(one)}
SETTINGS = {name: one for name, one in CLASSES.items() if issubclass(one, Settings)}
METHODS = {
    f"{owner}.{name}": one
    for owner, kind in CLASSES.items()
    for name, one in vars(kind).items()
    if inspect.isfunction(one) and not name.startswith(("_", "model_"))
}
CALLED = FUNCTIONS | METHODS | SETTINGS | {"habsuit.Estimate": habsuit.Estimate}


def described(one):
    """Each name under Parameters that has some text, with its type and default."""
    section = re.search(r"^Parameters\n-+\n(.*?)(\n\n|\Z)", inspect.getdoc(one) or "", re.M | re.S)
    entries = re.findall(r"^(\w[\w, ]*) : (.+)\n    \S", section[1] if section else "", re.M)
    return {name: kind for names, kind in entries for name in names.split(", ")}


@pytest.mark.parametrize("name", CALLED)
def test_every_argument_is_described_with_its_default(name):
    parameters = inspect.signature(CALLED[name]).parameters.values()
    arguments = [one for one in parameters if not one.name.startswith(("_", "self"))]
    kinds = described(CALLED[name])
    assert sorted(kinds) == sorted(one.name for one in arguments)
    for one in arguments:
        if type(one.default) in (int, float):
            assert f"{one.default:g}" in kinds[one.name], one.name
        elif one.default and isinstance(one.default, str | bool):
            assert str(one.default) in kinds[one.name].partition("default")[2], one.name


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_says_what_it_returns_and_has_an_example(name):
    text = inspect.getdoc(FUNCTIONS[name])
    assert "\nReturns\n---" in text and ">>> " in text.partition("\nExamples\n---")[2]


@pytest.mark.parametrize("name", SETTINGS)
def test_help_on_settings_is_about_the_settings(name):
    lines = pydoc.render_doc(SETTINGS[name]).splitlines()
    assert len(lines) < 35 + 4 * len(SETTINGS[name].model_fields)
