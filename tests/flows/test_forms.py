from datetime import date, datetime

import pytest

from prefect_srgm.flows import PolicyOverrides, backtest, nightly, release_readiness
from prefect_srgm.flows.release_readiness import OpenLimits
from prefect_srgm.tasks.job import plan
from prefect_srgm.tasks.ui import artifact_key
from srgm import Policy
from srgm.config import load_config
from srgm.data.table import SEVERITIES
from tests.tasks.workspace import Workspace


@pytest.mark.parametrize("flow", [nightly, release_readiness, backtest], ids=lambda flow: flow.name)
def test_every_field_of_a_form_is_typed_and_described(flow):
    for field in flow.parameters.properties.values():
        assert field["description"] and field.keys() & {"type", "anyOf"}
    assert ">>>" not in flow.description + flow.parameters.model_dump_json()


def test_the_form_can_override_every_policy_setting_and_presets_none():
    assert PolicyOverrides.model_fields.keys() == Policy.model_fields.keys()
    assert PolicyOverrides(max_open={}, max_remaining="", horizon="", severities=[]).changes() == {}
    assert set(OpenLimits.model_fields) == {*SEVERITIES, "total"}
    assert PolicyOverrides(max_open={"major": 0}).changes() == {"max_open": {"major": 0}}
    assert PolicyOverrides(max_remaining=0).changes() == {"max_remaining": 0}


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("2024-03-01", date(2024, 3, 1)),
        ("2024-03-01T09:30", datetime(2024, 3, 1, 9, 30)),
        ("250", 250),
        (0, 0),
    ],
)
def test_as_of_keeps_its_meaning(given, meant):
    assert release_readiness.validate_parameters({"project": "a", "as_of": given})["as_of"] == meant


def test_a_limit_that_the_form_leaves_empty_stays_as_in_the_configuration(tmp_path):
    space = Workspace(tmp_path).add("pay", settings="policy.max_open = { critical = 3, major = 9 }")
    job = space.job("pay", overrides={"policy": {"max_open": {"major": 0}}})
    assert (job.project.policy.max_open, job.changes) == (
        {"critical": 3, "major": 0},
        ("policy.max_open.major = 0",),
    )


def test_artifact_keys_are_valid_and_distinct():
    keys = [artifact_key(name, "summary") for name in ("a-b", "a_b", "a.b", "A-B", "支付")]
    assert keys[0] == "srgm-a-b-summary" and len(set(keys)) == 5
    assert all(set(key) <= set("abcdefghijklmnopqrstuvwxyz0123456789-") for key in keys)


def test_every_project_is_planned_once_and_waits_only_for_its_own_product(tmp_path):
    space = Workspace(tmp_path)
    for number in range(12):
        space.add(f"p{number}", settings='product = "app"' if 3 <= number < 10 else "")
    jobs = plan(load_config(space.config))
    assert [job.name for job in jobs] == [f"p{number}" for number in range(12)]
    assert {job.name: job.earlier[-1] for job in jobs if job.earlier} == {
        f"p{number}": f"p{number - 1}" for number in range(4, 10)
    }
