"""The assessment as JSON, and the schema of that JSON."""

from typing import Any

from srgm.assessment.model import Assessment


def json_text(assessment: Assessment) -> str:
    """The assessment as strict JSON, ending in a newline. `Assessment.model_validate_json` reads it back.

    Example:
        >>> import json, srgm
        >>> json.loads(json_text(srgm.assess(srgm.FailureTimes([2, 5, 9]))))["verdict"]
        'too_early'
    """
    return assessment.model_dump_json(indent=2) + "\n"


def json_schema() -> dict[str, Any]:
    """The JSON Schema that `json_text` follows.

    Example:
        >>> json_schema()["properties"]["verdict"]["enum"]
        ['ready', 'not_ready', 'too_early']
    """
    schema = Assessment.model_json_schema(mode="serialization")
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
