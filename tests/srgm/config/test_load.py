from datetime import date

import pytest

from srgm import InputError
from srgm.config import load_config
from srgm.settings import span_length

PROJECT = '[projects.pay]\nsource = { kind = "file", path = "bugs.csv" }\n'


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "srgm.toml").write_bytes(text.encode(encoding))
    return load_config(tmp_path / "srgm.toml")


def test_paths_are_relative_to_the_file(tmp_path):
    config = load(tmp_path, f'reports = "s3://bucket/out/"\n{PROJECT}contracts = ["ours.yaml"]')
    assert (config.store, config.reports) == (str(tmp_path / "data"), "s3://bucket/out")
    assert config.project("pay").contracts == [tmp_path / "ours.yaml"]


def test_a_project_inherits_the_policy_and_zone_that_it_does_not_override(tmp_path):
    text = (
        'timezone = "Asia/Tokyo"\n[policy]\nconfidence = 0.9\nmax_remaining = 3\n'
        f'{PROJECT}policy.max_remaining = "5%"\nstart = 2026-09-01'
    )
    project = load(tmp_path, text).project("pay")
    assert (project.policy.confidence, project.policy.max_remaining) == (0.9, "5%")
    assert (project.policy.max_open, project.timezone) == ({"blocker": 0}, "Asia/Tokyo")
    assert project.start == date(2026, 9, 1)


@pytest.mark.parametrize(
    "halves",
    [('model = "gompertz"', 'method = "regression"'), ('method = "regression"', 'model = "gompertz"')],
)
def test_a_policy_is_checked_once_it_is_merged(tmp_path, halves):
    shared, own = halves
    policy = load(tmp_path, f"policy.{shared}\n{PROJECT}policy.{own}").project("pay").policy
    assert (policy.model, policy.method) == ("gompertz", "regression")


@pytest.mark.parametrize("own", ["", 'policy.model = "exponential"'])
def test_halves_that_do_not_fit_are_refused(tmp_path, own):
    shared = 'policy.model = "gompertz"' if own else ""
    with pytest.raises(InputError, match=r'projects\.pay\.policy: the method "regression" needs'):
        load(tmp_path, f'policy.method = "regression"\n{shared}\n{PROJECT}{own}')


def test_a_what_if_keeps_the_rest_of_the_policy(tmp_path):
    project = load(tmp_path, f"{PROJECT}policy.confidence = 0.9").project("pay")
    policy = project.overridden(policy={"max_remaining": 4}).policy
    assert (policy.confidence, policy.max_remaining) == (0.9, 4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f'stor = "x"\n{PROJECT}', "unknown key 'stor'. Did you mean 'store'"),
        (f"{PROJECT}policy.confidance = 0.9", "projects.pay.policy: unknown key 'confidance'. Did you mean"),
        (f"{PROJECT}policy.confidence = 80", "projects.pay.policy.confidence: should be less than 1"),
        (f'{PROJECT}policy.max_remaining = "ten"', "a count, a percentage"),
        (f"{PROJECT}policy.max_remaining = true", "a count, a percentage"),
        (f"{PROJECT}policy.max_open = {{ urgent = 0 }}", "'blocker', 'critical'"),
        (f'{PROJECT}policy.reliability = {{ over = "7x", at_least = 0.8 }}', "no length of time"),
        (f"{PROJECT}version = 2.10", "must be in quotes"),
        (f'{PROJECT}start = "soon"', "projects.pay.start: .*date"),
        (f'{PROJECT}timezone = "Mars/Olympus"', "Unknown time zone"),
        ('[projects.pay]\nsource = { kind = "file", pth = "x" }', "unknown key 'pth'"),
        ('[projects.pay]\nsource = { kind = "fiel", path = "x" }', "fiel"),
        ("[projects.pay]\n", "projects.pay.source: is required"),
        ('[projects.pay]\nsource = { kind = "file", path = "C:\\Users\\x.csv" }', "forward slashes"),
        (PROJECT + PROJECT.replace("pay", "Pay"), "share a folder"),
        ("", "has no projects"),
        ("store = ", "not valid TOML"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, text)


@pytest.mark.parametrize(
    "name", ["../up", "a/b", "a\\\\b", "..", ".hidden", "", "con", "index.html", "a:b", "x."]
)
def test_an_unsafe_project_name_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="not a safe folder name"):
        load(tmp_path, PROJECT.replace("pay", f'"{name}"'))


def test_a_missing_file_says_how_to_make_one(tmp_path):
    with pytest.raises(InputError, match=r"no configuration at .*srgm init"):
        load_config(tmp_path / "srgm.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_it_reads_the_same_as_windows_saves_it(tmp_path, encoding):
    text = f'{PROJECT}version = "Été"'.replace("\n", "\r\n")
    assert load(tmp_path, text, encoding).project("pay").version == "Été"


def test_a_legacy_code_page_is_harmless_in_a_comment_and_refused_in_a_value(tmp_path):
    assert list(load(tmp_path, f"# Été\n{PROJECT}", "cp1252").projects) == ["pay"]
    with pytest.raises(InputError, match="Save it as UTF-8"):
        load(tmp_path, f'{PROJECT}version = "Été"', "cp1252")


@pytest.mark.parametrize(
    ("span", "days"), [("7d", 7), ("2 weeks", 14), ("12h", 0.5), ("90min", 0.0625), (3, 3)]
)
def test_spans_are_in_days(span, days):
    assert span_length(span) == pytest.approx(days)


@pytest.mark.parametrize("span", ["5m", "30s", "0d", "-1d", "d", 0])
def test_an_unclear_span_is_refused(span):
    with pytest.raises(InputError, match="no length of time"):
        span_length(span)
