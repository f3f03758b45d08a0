"""What `srgm init` writes into srgm.toml and prefect.yaml. What is there already stays as it is."""

import codecs
import io
import json
import re
import tomllib
from functools import partial
from pathlib import Path
from typing import Any, Literal

import tomlkit
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.util import load_yaml_guess_indent

from srgm.config.load import read_config_text
from srgm.errors import InputError

_HEAD = """\
# Run it once with `srgm run`, or every night with `srgm serve`. Paths are relative to this file.
store = "data"       # synced issues and past results; or s3://bucket/prefix
reports = "reports"  # index.html, and a page for each project

# What "ready" means for every project. These are the defaults.
[policy]
confidence = 0.8            # how sure each criterion must be
# max_remaining = "10%"       # bugs not yet found, for a project with no releases
# max_after_release = "usual" # bugs in the 90 days after it ships, for a project with releases
# max_open = { blocker = 0 }  # open bugs by severity; criticals are held to what you shipped with before
"""

Holds = Literal["defects", "series", "outages"]
_HINTS: dict[Holds, str] = {
    "defects": """\
# version = "2.1"             # assess only this release
# start = 2026-09-01          # when its testing began
# target_date = 2026-12-01    # when you mean to ship
# rules.bug_types = ["Bug"]   # the types or labels that mark a bug, if the usual ones do not
# waivers = [{ id = "PAY-12", reason = "Behind a flag", until = 2027-01-31 }]  # an open bug to ship with
# policy.max_open = {}        # do not check blockers: for a log with no states or no severities
# policy.reliability = { over = "7d", at_least = 0.8 }  # the chance of a week without a failure
""",
    "series": """\
# policy.max_remaining = 5    # a count of bugs, in place of the share
# policy.horizon = 20         # count only those that so many more days, or units of its time, would find
# policy.model = "gompertz"   # rest the verdict on a prescribed curve
""",
    "outages": """\
# policy.availability = { over = "30d", at_least = 0.999 }  # the uptime to keep; a verdict needs it
# monitor = "API"             # judge only this one
""",
}
_IF_RENEWED = '# If a job renews the file, add observed_until = "modified" above, so that quiet days count.'
_RELEASES = "releases = {}  # follow the next release, and forecast the bugs after it"
_NO_RELEASES = (
    '# releases = { kind = "file", path = "releases.csv" }  # forecast the bugs after each; or kind = "git"'
)

_DEPLOYMENTS = """\
# For a Prefect server of your own, or Prefect Cloud. `srgm run` and `srgm serve` do not need this file.
#   prefect worker start --pool {pool} --type process
#   prefect deploy --all
name: srgm

# The worker runs the flows in this folder. Add a git_clone step here if it is on another machine.
pull: null

deployments:
  - name: nightly
    description: Sync every project, assess it and publish the reports.
    entrypoint: prefect_srgm.flows.nightly:nightly
    parameters:
      config: {config}
    schedules:
      - cron: "0 2 * * *"
        timezone: UTC
    work_pool:
      name: {pool}

  - name: release-readiness
    description: Assess one project now, perhaps under another version, date or policy.
    entrypoint: prefect_srgm.flows.release_readiness:release_readiness
    parameters:
      config: {config}
    work_pool:
      name: {pool}
"""


def configured_sources(path: Path) -> dict[str, Any]:
    """Each project's `source` table in the file, which need not exist or be finished."""
    if not path.exists():
        return {}
    try:
        projects = tomllib.loads(read_config_text(path)).get("projects", {})
        sources = {name: project.get("source") for name, project in projects.items()}
        return {name: source if isinstance(source, dict) else {} for name, source in sources.items()}
    except (tomllib.TOMLDecodeError, AttributeError) as error:
        cause = error if isinstance(error, tomllib.TOMLDecodeError) else "its projects are not tables"
        raise InputError(f"{path} cannot be added to, and was left as it is: {cause}.") from None


def with_project(
    path: Path, name: str, source: dict[str, str], releases: dict[str, str] | None, holds: Holds
) -> bytes:
    """The file's content with the project at its end."""
    lines = ["", f"[projects.{tomlkit.key(name).as_string()}]", f"source = {_inline(source)}"]
    lines += [_IF_RENEWED] if source["kind"] == "file" and holds != "series" else []
    lines += [_RELEASES.format(_inline(releases)) if releases else _NO_RELEASES] if holds == "defects" else []
    block = "\n".join([*lines, _HINTS[holds]])
    content = path.read_bytes() if path.exists() else b""
    if not content:
        return (_HEAD + block).encode()
    text = read_config_text(path)
    block = block if text.endswith("\n") else "\n" + block
    block = block.replace("\n", "\r\n") if "\r\n" in text else block
    try:
        tomllib.loads(text + block)
    except tomllib.TOMLDecodeError:  # `projects` is an inline table, which nothing below can extend
        document: Any = tomlkit.parse(text)
        document["projects"][name] = {"source": source} | ({"releases": releases} if releases else {})
        return tomlkit.dumps(document).encode()
    wide = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
    return content + block.encode(wide.get(content[:2], "utf-8"))


def with_releases(path: Path, name: str, releases: dict[str, str]) -> bytes | None:
    """The file's content with the releases of a project that is there, or None when it has those."""
    document: Any = tomlkit.parse(read_config_text(path))
    if (given := document["projects"][name].get("releases")) == releases:
        return None
    if given is not None:
        raise InputError(f"{name} already has other releases. Change them in {path}.")
    document["projects"][name]["releases"] = tomlkit.value(_inline(releases))
    return tomlkit.dumps(document).encode()


def with_usual_week(path: Path, name: str) -> bytes:
    """The file's content with a project judged by its last seven days."""
    document: Any = tomlkit.parse(read_config_text(path))
    project = document["projects"][name]
    if "policy" in project:
        project["policy"]["failure_rate"] = "usual"
    else:
        project[tomlkit.key(["policy", "failure_rate"])] = "usual"
    return tomlkit.dumps(document).encode()


def _inline(settings: dict[str, str]) -> str:
    pairs = (f"{key} = {tomlkit.string(value).as_string()}" for key, value in settings.items())
    return f"{{ {', '.join(pairs)} }}"


def with_deployments(path: Path, config_name: str, pool: str | None) -> bytes | None:
    """The file's content with the deployments that it lacks, in any given pool. None when it has them."""
    if pool is not None and not re.fullmatch(r"\w[\w. -]*", pool):
        raise InputError(f"--pool takes a name of letters, digits, dots, dashes and spaces, not {pool!r}.")
    quoted = partial(json.dumps, ensure_ascii=False)
    ours = _DEPLOYMENTS.format(config=quoted(config_name), pool=quoted(pool) if pool else "srgm")
    yaml = YAML()
    yaml.preserve_quotes, yaml.width = True, 4096
    try:
        text = path.read_text(encoding="utf-8") if path.exists() else ""
        if (document := yaml.load(text)) is None:
            return f"{text}\n{ours}".lstrip().encode()
        theirs = document["deployments"] = document.get("deployments") or []
        names, present = ({each.get(key) for each in theirs} for key in ("name", "entrypoint"))
    except (YAMLError, UnicodeDecodeError, AttributeError, TypeError):
        raise InputError(f"{path} is not a prefect.yaml that can be added to. Nothing was changed.") from None
    wanted = {each["entrypoint"]: each for each in yaml.load(ours)["deployments"]}
    missing = [each for entrypoint, each in wanted.items() if entrypoint not in present]
    kept = (it for it in theirs if it.get("entrypoint") in wanted)
    moved = [it for it in kept if pool and (it.get("work_pool") or {}).get("name") != pool]
    if not missing and not moved:
        return None
    for deployment in moved:
        deployment["work_pool"] = {**(deployment.get("work_pool") or {}), "name": pool}
    for deployment in missing:
        if deployment["name"] in names:
            deployment["name"] = f"srgm-{deployment['name']}"
        theirs.append(deployment)
    _, indent, dash = load_yaml_guess_indent(text)
    yaml.indent(sequence=max(indent or 2, (dash or 0) + 2), offset=dash or 0)
    written = io.BytesIO()
    yaml.dump(document, written)
    return written.getvalue()
