"""The flags that stand for settings, made from the settings' own models."""

import re
from types import UnionType
from typing import Annotated, Any, Literal, TypedDict, Union, get_args, get_origin

from cyclopts import Group, Parameter

from prefect_srgm.cli.console import Argument
from srgm.errors import InputError
from srgm.options import Options
from srgm.policy import Policy
from srgm.reading.options import ReadOptions, Rules
from srgm.settings import Settings

# The help's groups, by what the user has. A setting that is not listed goes in its model's own group.
OUTPUT, ANY, RELEASES, EXPORT, TEST, OUTAGES, CURVE, MISREAD = map(
    Group.create_ordered,
    (
        "What to write",
        "With any data",
        "With a tracker's export and a list of releases",
        "With a tracker's export",
        "With a test phase: a table, a series or one version's bugs",
        "With an outage log",
        "With a prescribed curve",
        "With a file that is misread or refused",
    ),
)
_GROUPS = {
    **dict.fromkeys(["max_after_release", "after_release"], RELEASES),
    **dict.fromkeys(["version", "max_open", "severities", "failure_rate", "fix_chance"], EXPORT),
    **dict.fromkeys(["max_remaining", "horizon", "target_date", "plan", "budget", "unit"], TEST),
    **dict.fromkeys(["monitor", "result_map"], OUTAGES),
    **dict.fromkeys(["model", "method", "filter_delays"], CURVE),
}

NOT_GIVEN: Any = {}

# What the help calls a flag's value, where that is neither a NAME nor a NUMBER.
_VALUES = {
    **dict.fromkeys(["start", "target_date"], "WHEN"),
    **dict.fromkeys(["max_remaining", "max_after_release"], "LIMIT"),
    **dict.fromkeys(["horizon", "after_release"], "SPAN"),
    "max_open": "SEVERITY=N",
    "plan": "EFFORTS",
    "by": "COLUMN",
    "columns": "OURS=THEIRS",
    **dict.fromkeys(["severity_map", "result_map"], "THEIRS=OURS"),
}
# Where a setting's own description speaks of TOML's lists and tables.
_HELP = {
    "failure_rate": "With no releases: ask for no more bugs this week than is usual.",
    "columns": 'Name a column, as in opened_at="Found on".',
    "bug_types": "A type or label that marks a bug, or '*' for all.",
    "severity_map": "Put one of the tracker's severities on the common scale, as in P0=blocker.",
    "ignore_resolutions": "A resolution that means no bug.",
}


def flags_of(model: type[Settings], group: Group, *only: str) -> Any:
    """The type of a parameter that takes a flag for each setting but the tables, and gets those given."""
    flags = {}
    for name, field in model.model_fields.items():
        is_union = get_origin(field.annotation) in (Union, UnionType)
        kind = get_args(field.annotation)[0] if is_union else field.annotation
        is_table = any(isinstance(it, type) and issubclass(it, Settings) for it in (kind, *get_args(kind)))
        if is_table or (only and name not in only):
            continue
        is_repeatable = get_origin(kind) in (list, dict)
        singular = re.sub("ies$", "y", name).removesuffix("s") if is_repeatable else name
        parameter = Parameter(
            name=f"--{singular.replace('_', '-')}",
            group=_GROUPS.get(name, group),
            metavar=_VALUES.get(name, "NUMBER" if kind in (int, float) else "NAME"),
            help=" ".join(_HELP.get(name, field.description or "").split()) + " Repeatable." * is_repeatable,
        )
        text = list[str] if is_repeatable else kind if get_origin(kind) is Literal else str
        flags[name] = Annotated[text, parameter]
    return Annotated[TypedDict(model.__name__, flags, total=False), Parameter(name="*")]  # type: ignore[operator]


OptionFlags: Any = flags_of(Options, ANY)
ScopeFlags: Any = flags_of(Options, ANY, "version", "start", "monitor")
PolicyFlags: Any = flags_of(Policy, ANY)
ReadFlags: Any = flags_of(ReadOptions, MISREAD)
RuleFlags: Any = flags_of(Rules, MISREAD)
Files = Annotated[Argument, Parameter(name="FILE", required=True)]
ReleasesFlag = Annotated[
    str | None,
    Parameter(
        group=RELEASES,
        metavar="PATH",
        help="The product's releases: a table of version and shipped_at, or a git folder.",
    ),
]
TimezoneFlag = Annotated[
    str, Parameter(group=MISREAD, metavar="ZONE", help="The zone of times that name none.")
]


def pairs(given: list[str], flag: str) -> dict[str, str]:
    """The values of a repeated NAME=VALUE flag."""
    found = {}
    for pair in given:
        name, _, value = pair.partition("=")
        if not name.strip() or not value.strip():
            raise InputError(f"{flag} takes NAME=VALUE, not {pair!r}.")
        found[name.strip()] = value.strip()
    return found


def reading_keywords(options: dict[str, Any], rules: dict[str, Any]) -> dict[str, Any]:
    """What `srgm.read` takes for these flags."""
    columns = pairs(options.get("columns", []), "--column")
    checked = Rules.checked(rules | {"severity_map": _scale(rules.get("severity_map", []), "--severity-map")})
    results = _scale(options.get("result_map", []), "--result-map")
    return options | {"result_map": results, "columns": columns, "rules": checked}


def _scale(given: list[str], flag: str) -> dict[str, str]:
    return {theirs: ours.lower() for theirs, ours in pairs(given, flag).items()}
