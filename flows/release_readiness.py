"""The flow for one project, on demand."""

from typing import Annotated, Any, Literal

from prefect import flow
from pydantic import BeforeValidator, Field, NonNegativeInt, create_model

from prefect_srgm.flows.run import Moment, conclude, run_name
from prefect_srgm.tasks.job import plan
from prefect_srgm.tasks.projects import run_project
from srgm.assessment import Assessment
from srgm.config import load_config
from srgm.data.table import SEVERITIES
from srgm.policy import Policy
from srgm.settings import Settings

# A field for each severity, since Prefect's form has no input for a mapping.
_LIMITS: dict[str, Any] = dict.fromkeys(
    [*SEVERITIES, "total"], (NonNegativeInt | Literal["off"] | None, None)
)
OpenLimits = create_model("OpenLimits", __base__=Settings, **_LIMITS)
_EMPTY_IS_NONE = BeforeValidator(lambda value: None if value in ("", []) else value)
_TYPES = {name: field.rebuild_annotation() for name, field in Policy.model_fields.items()} | {
    "max_open": OpenLimits
}
_FIELDS: dict[str, Any] = {
    name: (
        Annotated[_TYPES[name] | None, _EMPTY_IS_NONE],
        # Without a title, Prefect's form calls a nested model "Field".
        Field(None, title=name.replace("_", " ").title(), description=field.description),
    )
    for name, field in Policy.model_fields.items()
}


class PolicyOverrides(create_model("OptionalPolicy", __base__=Settings, **_FIELDS)):  # type: ignore[misc]
    """Policy settings for one run. Those left empty stay as in srgm.toml."""

    def changes(self) -> dict[str, Any]:
        """The settings that were filled in.

        Example:
            >>> PolicyOverrides(confidence=0.9, max_open={"major": 3}).changes()
            {'confidence': 0.9, 'max_open': {'major': 3}}
        """
        return {name: value for name, value in self.model_dump(exclude_none=True).items() if value != {}}


@flow(
    name="release-readiness",
    description="Assess one project now.",
    flow_run_name=run_name,
    persist_result=False,
)
def release_readiness(
    project: str,
    config: str = "srgm.toml",
    as_of: Moment = None,
    version: str | None = None,
    target_date: Moment = None,
    policy: PolicyOverrides | None = None,
) -> Assessment:
    """Assess one project now. With a past date or other settings it is a what-if, which the gate never reads.

    Args:
        project: The project's name in srgm.toml.
        config: The path of srgm.toml.
        as_of: Use the data as it stood at this date or time, or at this number for a series.
        version: Assess only the defects that name this version.
        target_date: Give the chance of being ready by then.
        policy: Policy settings for this run alone.

    Returns:
        The assessment as published. If the project fails, it raises RunFailed.

    Example:
        >>> release_readiness("payments", policy={"confidence": 0.9}).run.what_if  # doctest: +SKIP
        True
    """
    loaded = load_config(config)
    changes = policy.changes() if policy else None
    overrides = {"version": version, "target_date": target_date, "policy": changes}
    (job,) = plan(loaded, [project], as_of=as_of, overrides=overrides)
    publication = run_project(job)
    conclude(loaded, [publication.outcome])
    assert publication.assessment is not None  # or the run has failed
    return publication.assessment
