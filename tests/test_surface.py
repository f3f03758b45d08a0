"""What a release made public must keep working, so every change to it is made on purpose."""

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
    assert set(path.read_text(encoding="utf-8").splitlines()) - set(surface.lines()) == set()


def test_every_public_name_is_documented():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    for name, thing in surface.public_objects():
        assert getattr(thing, "fn", thing).__doc__, f"{name} has no docstring"
        assert f"`{name.rpartition('.')[2]}" in page, f"{name} is not in docs/api.md"
