"""Loading and running suites. The only module that imports Great Expectations, which takes seconds."""

import logging
import os
import threading
import warnings
from datetime import UTC, datetime
from functools import lru_cache
from itertools import count, starmap
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from prefect_srgm.data_contracts.findings import ContractError, Finding
from srgm.data.table import latest_credible_time

os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")

import great_expectations as gx
from great_expectations.core.batch_definition import BatchDefinition
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)
from great_expectations.datasource.fluent.interfaces import Batch
from great_expectations.exceptions.exceptions import GreatExpectationsError
from great_expectations.expectations.expectation import (
    ColumnMapExpectation,
    ColumnPairMapExpectation,
    Expectation,
    MulticolumnMapExpectation,
)

# Its traceback for an unknown expectation says no more than our message.
logging.getLogger("great_expectations.core.expectation_suite").setLevel(logging.CRITICAL)

# Threads that share a batch definition silently validate each other's rows.
_ONE_AT_A_TIME = threading.Lock()
_RUNS_PER_CONTEXT = 20
_runs = count()
_ROW_BY_ROW = (ColumnMapExpectation, ColumnPairMapExpectation, MulticolumnMapExpectation)
_COLUMN_SETTINGS = ("column", "column_A", "column_B", "column_list")
# By the text, so that a worker which outlives a run sees a suite that was edited.
_parse = lru_cache(yaml.safe_load)


def run_suite(path: Path, rows: pd.DataFrame) -> list[Finding]:
    """What each expectation of the YAML suite finds, in the file's order. A faulty suite is a failed rule."""
    rows = rows.reset_index(drop=True)
    with _ONE_AT_A_TIME, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about its own use of pandas
        batch = _batches(next(_runs) // _RUNS_PER_CONTEXT).get_batch({"dataframe": rows})
        try:
            name, rules = _load(path)
        except ContractError as error:
            return [Finding(path.stem, "The contract can be read", passed=False, problem=str(error))]
        possible = [built for written, built in rules if not _missing_column(written["kwargs"], rows)]
        results = _validate(batch, possible, "BOOLEAN_ONLY") if possible else {}
        # Finding the rows at fault doubles the time, and most data has none.
        if failed := [rules[position][1] for position in results if not results[position].success]:
            results |= _validate(batch, failed, "COMPLETE")
    return [_finding(name, *rule, results.get(position), rows) for position, rule in enumerate(rules)]


def _validate(batch: Batch, expectations: list[Expectation], detail: Any) -> dict[int, Any]:
    """The results by their place in the file, since they come back in another order."""
    validation = batch.validate(
        gx.ExpectationSuite(name="srgm", expectations=expectations),
        result_format=detail,
        expectation_parameters={"now": datetime.now(UTC), "latest_credible_time": latest_credible_time()},
    )
    results: list[Any] = list(validation.results)
    return {result.expectation_config.meta["position"]: result for result in results}


@lru_cache(maxsize=1)
def _batches(generation: int) -> BatchDefinition[Any]:
    """A context holds on to columns of every table that it has checked, so each generation has a new one."""
    settings = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    context = gx.get_context(project_config=settings, mode="ephemeral")
    asset = context.data_sources.add_pandas("srgm").add_dataframe_asset("rows")
    return asset.add_batch_definition_whole_dataframe("all")


def _load(path: Path) -> tuple[str, list[tuple[dict[str, Any], Expectation]]]:
    """The suite's name, and each expectation as it is written and as it runs."""
    try:
        document = _parse(path.read_text(encoding="utf-8-sig"))
        if not isinstance(document, dict) or not isinstance(document.get("expectations"), list):
            raise ValueError("it needs a list called expectations")
        return str(document.get("name", path.stem)), [*starmap(_rule, enumerate(document["expectations"]))]
    except (OSError, UnicodeDecodeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is not UTF-8"
        raise ContractError(f"Cannot read the contract {path}: {cause}.") from None
    except (yaml.YAMLError, ValueError, TypeError, GreatExpectationsError) as error:
        cause = " ".join(str(error.__cause__ or error).split())
        raise ContractError(f"The contract {path} has a mistake: {cause}") from None


def _rule(position: int, written: Any) -> tuple[dict[str, Any], Expectation]:
    if not isinstance(written, dict) or "type" not in written:
        raise ValueError("each expectation needs a type, such as expect_column_values_to_not_be_null")
    written = written | {key: dict(written.get(key) or {}) for key in ("kwargs", "meta")}
    if (level := written["meta"].get("level", "row")) not in ("row", "batch"):
        raise ValueError(f"level must be row or batch, not {level!r}")
    # Through a suite of its own, since a suite only logs what it cannot take, and leaves that out.
    built = gx.ExpectationSuite(name="srgm", expectations=[{**written, "meta": {"position": position}}])
    if not built.expectations:
        raise ValueError(f"Great Expectations has no expectation {written['type']!r}")
    return written, built.expectations[0]


def _missing_column(settings: dict[str, Any], rows: pd.DataFrame) -> str | None:
    given = [settings.get(setting, []) for setting in _COLUMN_SETTINGS]
    columns = [column for named in given for column in ([named] if isinstance(named, str) else named)]
    return next((column for column in columns if column not in rows), None)


def _finding(
    suite: str, written: dict[str, Any], built: Expectation, result: Any, rows: pd.DataFrame
) -> Finding:
    settings, meta = written["kwargs"], written["meta"]
    rule = written.get("description") or _describe(written["type"], settings)
    if result is None:
        wanted, present = _missing_column(settings, rows), ", ".join(rows.columns)
        problem = f"The contract {suite!r} needs a column {wanted!r}, not among {present}."
        return Finding(suite, rule, passed=False, problem=problem)
    if cause := _exception(result.exception_info):
        problem = f'The contract {suite!r} cannot check "{rule}": {cause.rstrip(".")}.'
        return Finding(suite, rule, passed=False, problem=problem)
    bad_rows = list(result.result.get("unexpected_index_list") or [])
    by_row = isinstance(built, _ROW_BY_ROW) and bool(result.success or bad_rows)
    if written["type"] in ("expect_column_values_to_be_unique", "expect_compound_columns_to_be_unique"):
        # Every row of a repeated value is reported, but the first of them is a real defect.
        repeated = rows.iloc[bad_rows].duplicated(settings.get("column") or settings["column_list"])
        bad_rows = repeated.index[repeated].tolist()
    return Finding(
        suite=suite,
        rule=rule,
        reason=str(meta.get("reason") or f"breaks the rule: {rule}"),
        passed=bool(result.success),
        enforced=str(written.get("severity", "critical")).lower() == "critical",
        bad_rows=bad_rows,
        quarantines=by_row and meta.get("level", "batch" if "mostly" in settings else "row") == "row",
        observed=result.result.get("observed_value"),
    )


def _exception(info: dict[str, Any] | None) -> str | None:
    """An expectation that cannot run does not raise: it says why here, directly or for each metric."""
    if not info:
        return None
    entries = [info] if "raised_exception" in info else list(info.values())
    return next((str(entry["exception_message"]) for entry in entries if entry["raised_exception"]), None)


def _describe(kind: str, settings: dict[str, Any]) -> str:
    """Words for an expectation whose author gave it no description."""
    claim = kind.removeprefix("expect_").replace("_to_", "_must_", 1)
    details = ", ".join(f"{name} = {value}" for name, value in settings.items() if name != "column")
    subject = f"{settings['column']}: " if "column" in settings else ""
    return subject + claim.removeprefix("column_").replace("_", " ") + (f" ({details})" if details else "")
