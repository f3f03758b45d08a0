"""What a release made public must keep working, so every change to it is made on purpose."""

import re
from pathlib import Path

import pytest

from tests import surface

ROOT = Path(__file__).parents[1]


def test_the_public_surface_is_the_recorded_one():
    recorded = set((ROOT / "tests/surface.txt").read_text(encoding="utf-8").splitlines())
    present = set(surface.lines())
    assert recorded - present == set(), "users rely on these: keep them working"
    assert present - recorded == set(), "if these are meant to be public for good, record them"


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests/released").glob("surface-*.txt")), ids=lambda path: path.stem
)
def test_what_each_release_made_public_is_still_there(path):
    present = set(surface.lines())
    gone = set(path.read_text(encoding="utf-8").splitlines()) - present
    assert {line for line in gone if not any(only_gained_options(line, now) for now in present)} == set()


def only_gained_options(released, now):
    """Whether a signature is the released one with optional parameters added at its end."""
    added = now.removeprefix(released[:-1]) if released.endswith(")") else now
    return added != now and re.fullmatch(r"(, \*)?(, \w+=[^,]+)+\)", added) is not None


def test_a_new_parameter_is_a_break_unless_it_is_optional_and_last():
    assert only_gained_options("f(a, b=1)", "f(a, b=1, *, c=None)")
    assert not only_gained_options("f(a, *, b=1)", "f(a, *, b=1, c)")
    assert not only_gained_options("f(a, b=1)", "f(a, c=2, b=1)")
    assert not only_gained_options("f(a, b=1)", "f(a, b=10, c=2)")


def test_every_public_name_is_documented():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    for name, thing in surface.public_objects():
        assert getattr(thing, "fn", thing).__doc__, f"{name} has no docstring"
        assert f"`{name.rpartition('.')[2]}" in page, f"{name} is not in docs/api.md"
