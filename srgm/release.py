"""The release decision: the whole assessment, the cheapest time to release, and the demonstration test."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from srgm import words
from srgm.assessment.model import Assessment
from srgm.assessment.verdict import assessment_of, decide
from srgm.data import AnyData, Data, DefectLog, OutageLog
from srgm.data.outage_log import outages_from_marked_rows
from srgm.data.releases import Releases
from srgm.errors import InputError
from srgm.judging.clock import Clock
from srgm.judging.inputs import AssessmentInputs
from srgm.judging.scope import Shipping, watched
from srgm.models import Fit
from srgm.models.optimal_release import ReleaseTime, release_time
from srgm.options import Options
from srgm.policy import DemonstrationPlan, Policy
from srgm.topics.cost import Demonstration, demonstration
from srgm.topics.uptime.service import service_fields

__all__ = ["ReleaseTime", "assess", "demonstration_test", "release_time"]

_WORST_FIRST = ("not_ready", "too_early", "ready")
_OF_FAULTS = (
    "version",
    "releases",
    "outages",
    "downtime",
    "target_date",
    "by",
    "unit",
    "plan",
    "budget",
    "waivers",
)


def assess(
    data: AnyData,
    policy: Policy | Mapping[str, Any] | None = None,
    *,
    project: str | None = None,
    fits: Mapping[str, Fit] | None = None,
    releases: Releases | None = None,
    outages: OutageLog | None = None,
    today: date | None = None,
    **settings: Any,
) -> Assessment:
    """Judge whether a release is ready, or whether a service will stay up.

    Args:
        data: Faults of any kind, or an outage log, which is judged by its availability alone.
        policy: What must hold, as a `Policy` or a dict of its keys.
        project: A name for the report.
        fits: Saves fitting the models again. Fits of other faults than those assessed are not used.
        releases: With these, `data` is the whole product's log, and `version` is by default the one
            that is being built. Where several may be meant, each must pass.
        outages: An outage log, to judge availability beside the faults.
        today: The day against which waivers run out, if it is after the as-of time.
        **settings: A project's settings, as in srgm.toml: `version`, `start`, `target_date`, `component`,
            `by`, `unit`, `plan`, `budget`, `monitor`, `downtime`, `fix_chance`, `execution` and `waivers`.

    Returns:
        The verdict with its reasons, and a section for each question that the data can answer.

    Example:
        >>> import srgm
        >>> weeks = srgm.FailureCounts(range(1, 9), [9, 12, 10, 11, 9, 10, 12, 11])
        >>> srgm.assess(weeks, {"max_remaining": 5}, unit="weeks").headline
        'Not ready: too many bugs may remain.'
    """
    policy = policy if isinstance(policy, Policy) else Policy().overridden(policy)
    options = Options.checked({**settings, "policy": policy})
    given = {**dict(options), "releases": releases, "outages": outages}
    # A log of incidents and no bugs is an outage log, if the policy says that no faults are expected.
    marks = options.downtime.outages if options.downtime and policy.max_remaining is None else None
    if (
        marks
        and isinstance(data, DefectLog)
        and data.defects.empty
        and (incidents := outages_from_marked_rows(data, marks))
    ):
        data, given = incidents, given | {"downtime": None, "releases": None}
    if isinstance(data, OutageLog):
        if unused := [name for name in _OF_FAULTS if given[name] is not None]:
            raise InputError(f"This is an outage log, to which {words.listing(unused)} cannot apply.")
        monitor = options.monitor or options.component
        fields = service_fields(watched(data, monitor, options.start), policy)
        return Assessment(project=project, component=monitor, **fields)
    if outages is None and options.monitor is not None:
        raise InputError("A monitor is chosen from an outage log, and there is none. Add one as outages.")
    beside = None if outages is None else watched(outages, options.monitor)
    release = None if releases is None else Shipping.of(data, releases, options)
    meant = release.in_question() if release and options.version is None else [release]
    asked = (AssessmentInputs(data, options, each, fits, beside, today) for each in meant)
    judged = [(inputs, decide(inputs)) for inputs in asked]
    # Each release that may be meant must pass, so the assessment is of the one that does worst.
    inputs, decision = min(judged, key=lambda each: _WORST_FIRST.index(each[1].verdict))
    if decision.verdict == "ready" and release:
        inputs, decision = next(
            it for it in judged if it[0].shipping and it[0].shipping.place == release.place
        )
    return assessment_of(inputs, decision, project)


def demonstration_test(data: Data, plan: DemonstrationPlan) -> Demonstration:
    """Accept, reject or go on testing an MTBF objective, by Musa's sequential test.

    Args:
        data: The failures up to the as-of time.
        plan: The objective, and the risks that the test may take.

    Returns:
        The `decision`, the `highest_accepted_mtbf`, and the path and boundaries of the test.

    Example:
        >>> import srgm
        >>> demonstration_test(srgm.FailureTimes([30], end=400), DemonstrationPlan(mtbf=100)).decision
        'accept'
    """
    return demonstration(Clock(data), plan)
