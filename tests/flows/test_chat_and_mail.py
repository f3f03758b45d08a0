"""Prefect's own blocks, saved on a real server, against a listener that keeps each service's limits."""

import json
import threading
import uuid
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest
from prefect.blocks import notifications as blocks
from requests.adapters import HTTPAdapter

from prefect_srgm.tasks import alerts
from srgm.config import Config
from srgm.files.folder import Folder
from srgm.store import outbox

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("api")]

TEAMS = "https://prod-1.westus.logic.azure.com:443/workflows/a1/triggers/manual/paths/invoke?api-version=2016-06-01&sig=s"
# The block, where its message's text is, and the longest that the service takes.
SERVICES = {
    "discord": (
        lambda _: blocks.DiscordWebhook(webhook_id="1" * 24, webhook_token="t" * 64),
        lambda sent: sent["content"],
        2000,
    ),
    "slack": (
        lambda _: blocks.SlackWebhook(url="https://hooks.slack.com/services/T1/B2/c3"),
        lambda sent: sent["attachments"][0]["text"],
        40_000,
    ),
    "teams": (
        lambda _: blocks.MicrosoftTeamsWebhook(url=TEAMS),
        lambda sent: sent["attachments"][0]["content"]["body"][-1]["text"],
        28_000 // 4,  # it counts bytes
    ),
    "mail": (
        lambda _: blocks.SendgridEmail(
            api_key="key", sender_email="a@example.org", to_emails=["b@example.org"]
        ),
        lambda sent: sent["content"][0]["value"],
        30_000_000,
    ),
    "bare-webhook": (
        lambda url: blocks.CustomWebhookNotificationBlock(name="bare", url=url),
        lambda sent: sent["text"],
        40_000,
    ),
}
BREAKS = {"teams": "\n\n", "mail": "<br>\n"}


@pytest.fixture(params=SERVICES)
def service(request, monkeypatch):
    make, text_of, longest = SERVICES[request.param]

    class Listener(BaseHTTPRequestHandler):
        def do_POST(self):
            text = text_of(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            server.texts += [text] * (fits := 0 < len(text) <= longest)
            self.send_response(200 if fits else 400)
            self.end_headers()
            self.wfile.write(b"ok")

    def to_the_listener(adapter, sent, send=HTTPAdapter.send, **options):
        sent.url = url + urlsplit(sent.url).path
        return send(adapter, sent, **options | {"proxies": {}})

    with ThreadingHTTPServer(("127.0.0.1", 0), Listener) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        # The blocks have the services' addresses built in.
        monkeypatch.setattr(HTTPAdapter, "send", to_the_listener)
        (block := make(url)).save(name := uuid.uuid4().hex)
        server.block, server.texts = f"{block.get_block_type_slug()}/{name}", []
        server.line_break = BREAKS.get(request.param, "\n")
        yield server
        server.shutdown()


def test_the_longest_news_arrives_with_every_line_and_its_link(service, tmp_path):
    config = Config(
        store=str(tmp_path), reports_url="https://r.example.org", alerts={"blocks": [service.block]}
    )
    names, cause = [f"{number:02}-{'p' * 97}" for number in range(12)], "@here [a](b) " * 99
    news = [outbox.News(project=name, kind="project.failed", sentence=cause) for name in names]
    outbox.record(Folder(tmp_path), news)
    alerts.announce(config, [])
    (text,) = service.texts
    *lines, more, link = text.split(service.line_break)[-12:]
    assert [line.partition(":")[0] for line in lines] == names[:10]
    assert (more, link) == ("And 2 more.", "https://r.example.org/index.html")
    assert "@here" not in text and "](" not in text
    assert (Folder(tmp_path) / "_alerts").names() == []

    assert alerts.send(service.block, "srgm.toml is broken", ["cause " * 9999])
    assert "cause cause" in service.texts[1]
