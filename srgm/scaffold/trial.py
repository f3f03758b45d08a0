"""A first reading of a new project, in the same way as a run, to say what it holds."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path

from srgm import words
from srgm.assessment import Assessment
from srgm.assessment.wording.phrases import ClockFace
from srgm.config import Project, load_config
from srgm.config.fetch import fetch
from srgm.files.folder import Folder
from srgm.sources import FetchContext
from srgm.sources.base import SYNCS_FOLDER
from srgm.sources.sync.client import probe
from srgm.sources.tracker import TrackerSource


def findings(path: Path, name: str, progress: Callable[[str], None]) -> Iterator[str]:
    """A tracker's copy goes to the store, so that the first run need not read it again."""
    config = load_config(path)
    project = config.project(name)
    source = project.source
    if isinstance(source, TrackerSource):
        # A run would keep trying, but here someone is waiting.
        probe(source.api_url, source.ca_path(config.base))
    context = FetchContext(config.base, Folder(config.store) / SYNCS_FOLDER, progress=progress)
    data, releases, outages = fetch(project, context)
    yield from data.notes if isinstance(source, TrackerSource) else data.notes[:1]
    yield from releases.notes if releases else ()
    assessment = project.assess(data, name, releases=releases, outages=outages)
    if assessment.data.kind == "outage_log":
        yield from [] if assessment.criteria else [f"For a verdict, set policy.availability in {path.name}."]
        return
    yield _counts(assessment, project)
    yield from (f"Criterion: {each.goal}." for each in assessment.criteria)
    yield from (f"{sentence} Until then, `srgm gate` stays shut." for sentence in assessment.unchecked)
    if releases and "max_remaining" in project.policy.model_fields_set:
        yield f"The max_remaining in {path.name} applies too. Remove it to judge by the forecast alone."


def _counts(assessment: Assessment, project: Project) -> str:
    holder = "tracker" if isinstance(project.source, TrackerSource) else "file"
    data, found = assessment.data, assessment.remaining.found
    faults = words.plural(found, "fault")
    sentences = [
        f"The report will be about {assessment.version}, and counts {faults} so far."
        if assessment.version
        else f"The {holder} has {faults}."
    ]
    if found < data.counted:
        start = ClockFace.of(assessment).day(assessment.start)
        why = f"came before {start}" + ", or are of other severities" * bool(project.policy.severities)
        sentences.append(f"Another {data.counted - found:,} {why}.")
    if data.left_out:
        sentences.append(
            f"Left out: {', '.join(f'{count:,} as {why}' for why, count in data.left_out.items())}."
        )
    return " ".join(sentences)
