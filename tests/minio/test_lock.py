import os
import random
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from srgm.files import s3
from srgm.files.folder import Folder
from tests.tasks.workspace import Workspace, simulated_rows


def elsewhere(work):
    """As another run, which knows nothing of this thread's locks."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(work).result()


def write_under_lock(folder, content, timeout=20):
    with folder.lock(timeout):
        folder.write("result", content)


def changes_the_lock(request):
    return request.command != "GET" and request.path.endswith("/.lock")


def test_a_holder_that_misses_the_replies_to_its_taking_and_renewing_stays_the_only_one(proxy, monkeypatch):
    monkeypatch.setattr(s3, "LEASE_SECONDS", 3)
    write_under_lock(proxy.folder, b"")
    to_lose = [1]
    proxy.loses_reply = lambda request: changes_the_lock(request) and to_lose and to_lose.pop()
    with proxy.folder.lock(timeout=0):
        assert not to_lose
        to_lose.append(1)
        with pytest.raises(TimeoutError):
            elsewhere(lambda: write_under_lock(proxy.folder, b"second", timeout=6))
        proxy.folder.write("result", b"first")
    assert (to_lose, proxy.folder.read("result")) == ([], b"first")


def test_a_release_that_is_repeated_leaves_the_next_holders_lock(proxy):
    following = s3._Lease(proxy.folder.location)

    def once_the_next_has_it(request):
        if changes_the_lock(request):
            proxy.loses_reply = lambda _: False
            return following.take()
        return False

    with proxy.folder.lock():
        proxy.loses_reply = once_the_next_has_it
    following.confirm()
    with pytest.raises(TimeoutError):
        write_under_lock(proxy.folder, b"third", timeout=0)


def test_a_holder_whose_lease_was_taken_writes_nothing_more(proxy, monkeypatch, tmp_path):
    monkeypatch.setattr(s3, "LEASE_SECONDS", 1.5)
    with proxy.folder.lock():
        renewed = proxy.folder.read(".lock")
        with monkeypatch.context() as stalled:
            stalled.setattr(s3._Lease, "confirm", lambda _: None)
            elsewhere(lambda: write_under_lock(proxy.folder, b"second"))
        assert proxy.folder.read(".lock") != renewed
        for change in (lambda it: it.write("result", b"first"), lambda it: it.remove("result")):
            for folder in (proxy.folder, Folder(tmp_path)):
                with pytest.raises(OSError, match="lost its lock"):
                    change(folder)
    assert proxy.folder.read("result") == b"second"


def test_a_write_is_not_repeated_once_the_lock_has_gone(proxy):
    def after_another_run(request):
        if request.command == "PUT" and not changes_the_lock(request):
            proxy.loses_reply = lambda _: False
            proxy.folder.remove(".lock")
            write_under_lock(proxy.folder, b"second")
            return True
        return False

    proxy.loses_reply = after_another_run
    with pytest.raises(OSError, match="lost its lock"):
        write_under_lock(proxy.folder, b"first")
    assert proxy.folder.read("result") == b"second"


def test_no_update_is_lost_while_one_message_in_ten_is(proxy):
    chance = random.Random(1)
    proxy.loses_request = proxy.loses_reply = lambda _: chance.random() < 0.05

    def add_one(_):
        with proxy.folder.lock(120):
            count = int(proxy.folder.read("count") or 0)
            time.sleep(0.02)
            proxy.folder.write("count", b"%d" % (count + 1))

    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(4) as pool:
        patch.setenv("AWS_MAX_ATTEMPTS", "10")
        s3._client.cache_clear()
        list(pool.map(add_one, range(16)))
        assert proxy.folder.read("count") == b"16"


@pytest.mark.parametrize("ignored", [["If-Match"], ["If-None-Match"], ["If-Match", "If-None-Match"]])
def test_a_store_that_ignores_conditions_is_refused_before_it_gets_any_data(proxy, tmp_path, ignored):
    def drop(params, **_):
        for name in ignored:
            params["headers"].pop(name, None)

    # Before the request is signed, or MinIO would notice.
    s3._client(os.getpid(), True).meta.events.register("before-call.s3.PutObject", drop)
    space = Workspace(tmp_path, f'store = "{proxy.folder.location}"').add("pay", simulated_rows())
    assert "does not honour conditional writes" in space.run("pay").outcome.failure.message
    assert (proxy.folder / "pay").names() == [] and "conditional writes" in space.page("pay")


def test_a_project_is_stored_and_read_back(proxy, tmp_path):
    space = Workspace(tmp_path, f'store = "{proxy.folder.location}"').add("pay", simulated_rows())
    assert [space.run("pay").outcome.refitted for _ in range(2)] == [True, False]
