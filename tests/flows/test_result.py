from prefect_srgm.flows import RunFailed, RunResult

FAILED = RunFailed(RunResult([], "index.html", False, index_problem="No space left on device"))


def test_a_failed_run_shows_its_causes_and_not_its_whole_result():
    assert repr(FAILED) == "RunFailed('The portfolio page was not written: No space left on device')"
