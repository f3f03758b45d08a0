"""What the runs are called in Prefect's UI, which puts the flow's name in front."""

from prefect.runtime import flow_run

from srgm import words
from srgm.words import plain

_MOST_NAMED = 3


def run_name() -> str:
    """Such as "all projects, 3 Mar 2026 02:00 UTC" or "payments what-if as of 2026-01-31"."""
    given = flow_run.parameters
    names = [given["project"]] if "project" in given else given.get("projects") or []
    subject = ", ".join(names) if len(names) <= _MOST_NAMED else words.plural(len(names), "project")
    subject = plain(subject, 120) or ("all other projects" if given.get("exclude") else "all projects")
    if (
        given.get("version")
        or given.get("target_date")
        or (given.get("policy") and given["policy"].changes())
    ):
        subject = " ".join(filter(None, [subject, plain(given["version"] or "", 40), "what-if"]))
    if given.get("as_of") is not None:
        return f"{subject} as of {given['as_of']}"
    start = flow_run.scheduled_start_time
    return f"{subject}, {words.moment(start)} {start:%H:%M} UTC"
