"""A real, throwaway MinIO on loopback, behind a proxy that can lose its replies."""

import os
import subprocess
import threading
import uuid
from contextlib import closing, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from srgm.files.folder import Folder
from tests.cli.serving.live import free_ports
from tests.cli.serving.waiting import wait_for
from tests.srgm.files.s3_server import new_bucket

KEY = "throwaway"


@pytest.fixture(scope="session")
def minio(tmp_path_factory):
    """Its port."""
    if not (program := os.environ.get("SRGM_MINIO")):
        pytest.skip("run with make test-minio")
    home, (port,) = tmp_path_factory.mktemp("minio"), free_ports(1)
    settings = {"HOME": str(home), "MINIO_ROOT_USER": KEY, "MINIO_ROOT_PASSWORD": KEY}
    settings |= {"MINIO_UPDATE": "off", "MINIO_BROWSER": "off"}
    command = [program, "server", "--quiet", "--address", f"127.0.0.1:{port}", home / "data"]

    def is_up():
        assert server.poll() is None
        with suppress(OSError), closing(HTTPConnection("127.0.0.1", port)) as connection:
            connection.request("GET", "/minio/health/cluster")
            return connection.getresponse().status == 200

    with subprocess.Popen(command, env=settings) as server:
        try:
            wait_for(is_up, 120)
            yield port
        finally:
            server.kill()


class Relay(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def relay(self):
        body, proxy = self.rfile.read(int(self.headers.get("Content-Length", 0))), self.server
        if proxy.loses_request(self):
            self.close_connection = True
            return
        with closing(HTTPConnection("127.0.0.1", proxy.minio)) as connection:
            connection.request(self.command, self.path, body, dict(self.headers))
            reply = connection.getresponse()
            content = reply.read()
        if proxy.loses_reply(self):
            self.close_connection = True
            return
        self.send_response_only(reply.status)
        self.send_header("Content-Length", len(content))
        self.send_header("ETag", reply.getheader("ETag", ""))
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_PUT = do_DELETE = relay


@pytest.fixture
def proxy(minio, monkeypatch):
    """`folder` is in a new bucket. `loses_request` and `loses_reply` are asked about each request."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Relay) as proxy:
        proxy.minio, proxy.loses_request, proxy.loses_reply = minio, lambda _: False, lambda _: False
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        monkeypatch.setenv("no_proxy", "*")
        proxy.folder = Folder(new_bucket(monkeypatch, proxy.server_port, KEY, uuid.uuid4().hex)) / "pay"
        yield proxy
        proxy.shutdown()
