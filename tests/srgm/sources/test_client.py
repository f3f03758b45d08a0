"""Waiting, redirects, proxies and certificates."""

import ssl
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address
from urllib.parse import quote

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from srgm import InputError, SourceError
from srgm.sources.sync.client import Client, Credentials, requested_pause
from tests.srgm.sources.standins.every import Redmine
from tests.srgm.sources.standins.server import TOKEN, Reply, StandIn

NOON = "Mon, 01 Jun 2026 12:00:00 GMT"
JIRAS_LIMIT = {"Retry-After": "0", "X-RateLimit-Interval-Seconds": "45"}


@pytest.mark.parametrize(
    ("headers", "seconds"),
    [
        ({"retry-after": "2.5"}, 2.5),
        ({"retry-after": "Mon, 01 Jun 2026 12:00:30 GMT"}, 31),
        ({"retry-after": "soon"}, 60),
        ({"x-ratelimit-remaining": "0", "x-ratelimit-reset": "1780315290"}, 91),
        ({"x-ratelimit-remaining": "0", "x-ratelimit-reset": "2026-06-01T12:02Z"}, 121),
        ({"ratelimit-remaining": "0"}, 60),
        ({"x-ratelimit-remaining": "12", "x-ratelimit-reset": "1780315290"}, None),
    ],
)
def test_a_pause_is_reckoned_by_the_servers_own_clock(headers, seconds):
    assert requested_pause({"date": NOON, **headers}) == seconds


@pytest.fixture
def ask(start):
    """Makes requests to a server that gives these replies in turn."""
    server = start(StandIn)

    def run(*replies, times=1):
        server.answer = lambda request: replies[len(server.requests) - 1]
        credentials = Credentials(TOKEN, {"Authorization": f"Bearer {TOKEN}"})
        with Client(server.origin, credentials, None, lambda message: None) as client:
            answers = [client.ask(f"{server.origin}/list", json={"page": 1}) for _ in range(times)]
        return answers, server.requests

    return run


@pytest.mark.parametrize(
    ("reply", "seconds"),
    [
        (Reply({"message": "You have exceeded a secondary rate limit"}, 403), 60),
        (Reply({}, 403, {"Retry-After": "9"}), 9),
        (Reply({"errors": [{"type": "RATE_LIMITED"}]}), 60),
        (Reply(b"", 503, {"Retry-After": "20"}), 20),
        (Reply(b"", 429, JIRAS_LIMIT), 45),
        (Reply(b"", 429, JIRAS_LIMIT | {"Retry-After": "7"}), 7),
    ],
)
def test_throttling_in_disguise_is_waited_out(ask, waits, reply, seconds):
    assert ask(reply, Reply([1]))[0] == [[1]]
    assert waits == [seconds]


def test_a_good_reply_can_ask_for_a_pause_before_the_next(ask, waits):
    assert ask(Reply([1], headers={"Retry-After": "4"}), Reply([2]), Reply([3]), times=3)[0] == [
        [1],
        [2],
        [3],
    ]
    assert waits == [4]


def test_jiras_good_replies_ask_for_no_pause(ask, waits):
    assert ask(*[Reply([1], headers=JIRAS_LIMIT)] * 2, times=2)[0] == [[1], [1]] and not waits


def test_waiting_has_a_bound(ask, waits):
    with pytest.raises(SourceError, match="rate limit"):
        ask(*[Reply(b"", 429, {"Retry-After": "500"})] * 6)
    assert waits == [500, 500]


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (Reply({"message": "No access"}, 403), r"403 \(No access\). The account or its token lacks"),
        (Reply({"error": True, "code": 306, "message": "Invalid key"}, 400), "The token was refused"),
        (Reply({}, 403, JIRAS_LIMIT), "lacks the right"),
        (Reply(b"<html>Sign in</html>", 203), "The token was refused"),
        (Reply({"issues": []}, 200, {"X-Seraph-LoginReason": "AUTHENTICATED_FAILED"}), "token was refused"),
    ],
)
def test_a_refusal_is_not_retried(ask, waits, reply, cause):
    with pytest.raises(SourceError, match=cause):
        ask(reply)
    assert not waits


TWICE = quote(quote(TOKEN, safe=""))
ECHOES = [TOKEN, TWICE, quote(TWICE), "".join(f"%25{ord(c):x}" for c in TOKEN), TOKEN.replace("/", "&#x2F;")]


@pytest.mark.parametrize("echo", ECHOES)
def test_a_token_from_a_header_is_masked_however_often_it_is_encoded(ask, echo):
    with pytest.raises(SourceError, match=r"400 \(No such key: \*\*\*\)"):
        ask(Reply({"message": f"No such key: {echo}"}, 400))


@pytest.mark.parametrize(
    "replies",
    [
        [Reply({"error": True, "code": 51, "message": "echoed"}, 400)],
        [Reply({"message": "echoed"}, 500, {"X-Seen": "echoed"})] * 6,
        [Reply(b"", 302, {"Location": "/echoed"}), Reply({}, 404)],
        [Reply(b"", 302, {"Location": "http://echoed.localhost/"})],
        [Reply(b"", 200, {"echoed, in a broken header": ""})] * 6,
    ],
)
def test_nothing_is_kept_of_what_a_server_says_to_an_address_with_a_token(start, waits, caplog, replies):
    server, credentials, told = start(StandIn), Credentials(TOKEN, params={"key": TOKEN}), []
    server.answer = lambda _: replies[len(server.requests) - 1]
    caplog.set_level("DEBUG")
    with (
        pytest.raises(SourceError) as error,
        Client(server.origin, credentials, None, told.append) as client,
    ):
        client.ask(f"{server.origin}/list")
    assert "127.0.0.1" in str(error.value) and "echoed" not in f"{error.value} {told} {caplog.text}"


def test_a_redirect_within_the_host_keeps_the_request(ask):
    answers, requests = ask(Reply(b"", 301, {"Location": "/renamed"}), Reply([1]))
    assert answers == [[1]]
    assert (requests[1].path, requests[1].json, requests[1].authorization) == ("/renamed", {"page": 1}, TOKEN)


def test_redirects_that_never_end_fail(ask):
    with pytest.raises(SourceError, match="302"):
        ask(*[Reply(b"", 302, {"Location": "/list"})] * 6)


def test_requests_go_through_the_proxy_in_the_environment(start, fetch, monkeypatch):
    tracker, proxy = start(Redmine), start(StandIn)
    tracker.add()
    proxy.answer = tracker.answer
    monkeypatch.setenv("http_proxy", proxy.origin)
    monkeypatch.setenv("no_proxy", "")
    assert len(fetch(tracker).table) == 1
    assert not tracker.requests
    assert all(request.target.startswith(tracker.origin) for request in proxy.requests)


def test_a_private_authority_is_trusted_only_when_named(start, fetch, tmp_path, waits):
    tracker = start(Redmine, tls=private_server(tmp_path))
    tracker.add()
    with pytest.raises(SourceError, match="set the source's ca_file"):
        fetch(tracker)
    assert not waits and not tracker.requests
    with pytest.raises(InputError, match=r"certificate file .*lost\.pem"):
        fetch(tracker.table(ca_file="lost.pem"))
    assert len(fetch(tracker.table(ca_file="ca.pem")).table) == 1


def private_server(folder):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=Test authority")
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    (folder / "ca.pem").write_bytes(certificate.public_bytes(pem))
    (folder / "key.pem").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "ca.pem", folder / "key.pem")
    return context
