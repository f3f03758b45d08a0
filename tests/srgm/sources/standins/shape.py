"""Holds a stand-in's replies against a real service's: it may say less, but nothing that is not sent."""

import json
import re
from datetime import date, timedelta

from tests.srgm.sources.standins.server import FIRST_DAY, Version

_FORMS = {
    "day": r"\d{4}-\d\d-\d\d",
    "time in UTC": r"\d{4}-\d\d-\d\dT[\d:.]+(Z|\+00:00)",
    "time with a bare offset": r"\d{4}-\d\d-\d\dT[\d:.]+[+-]\d{4}",
}


def shape(value, path=""):
    """The path and the kind of every value. A null has a path and no kind."""
    if isinstance(value, dict):
        inner = (shape(each, f"{path}.{name}".lstrip(".")) for name, each in value.items())
        return {(path, "object")}.union(*inner)
    if isinstance(value, list):
        return {(path, "list")}.union(*(shape(each, f"{path}[]") for each in value))
    forms = (form for form, pattern in _FORMS.items() if re.fullmatch(pattern, str(value)))
    return {(path, None if value is None else next(forms, type(value).__name__))}


def departures(ours, real):
    """The outermost paths that no real reply has, or has with another kind of value."""
    ours, real = (set().union(*map(shape, bodies)) for bodies in (ours, real))
    # What is always null or empty in the real replies may hold anything.
    told = {path for path, kind in real if kind}
    unknown = {f"{path}[]" if kind else path for path, kind in real if kind in (None, "list")} - told
    found = {path for path, kind in ours - real if kind or path not in told} | unknown
    return {
        path for path in found - unknown if not any(path.startswith((f"{it}.", f"{it}[")) for it in found)
    }


def replies_in_a_sync(tracker, sync):
    """Each path that was asked for, with the body sent, where the project has one of everything."""
    tracker.add(fix_version="2.2")
    tracker.add(duplicate=True)
    for number, flips in ((1, 2), (2, 1)):
        for day in range(flips):
            tracker.flip(number, FIRST_DAY + timedelta(1 + day))
    tracker.versions = [Version("2.1", date(2025, 1, 1)), Version("2.2", date(2025, 6, 1), False)]
    sent, answer = [], tracker.answer

    def recording(request):
        reply = answer(request)
        sent.append((request.path, json.loads(json.dumps(reply.body))))
        return reply

    tracker.answer = recording
    sync(tracker)
    return lambda ending: [body for path, body in sent if path.endswith(ending)]
