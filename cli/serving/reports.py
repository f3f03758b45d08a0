"""A read-only web server for the reports, on a disk or on S3."""

import base64
import hmac
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from urllib.parse import quote, urlsplit

import uvicorn
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route

from prefect_srgm.cli.console import err
from prefect_srgm.cli.serving.access import is_loopback
from srgm.files.folder import Folder
from srgm.report.files import CHARTS, WORKBOOK

# Nothing else is served, in case the reports share a folder with srgm.toml or an export.
_MEDIA_TYPES = {
    "*.html": "text/html",
    "*.json": "application/json",
    f"*/{WORKBOOK}": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    f"*/{CHARTS}/*.png": "image/png",
}
_HEADERS = {"Cache-Control": "no-cache", "X-Content-Type-Options": "nosniff"}
_NO_REPORT = (
    "There is no report here.\n"
    "Reports appear after a run: wait for the schedule, start one in Prefect's UI, or use `srgm run`.\n"
)
_SIGN_IN = "Sign in to read the reports. `srgm serve` prints where the user and password are kept.\n"
_WRONG_HOST = "The reports are not served under this name. Use localhost, or name it in reports_url.\n"


@contextmanager
def serving_reports(
    reports: Folder, listener: socket.socket, login: str, public_url: str = ""
) -> Iterator[None]:
    """Answer on the socket from a thread, until the block ends."""
    on_loopback, public_host = is_loopback(listener.getsockname()[0]), _host_of(public_url)

    def answer(request: Request) -> Response:
        # Any web page can point its own name at loopback, and then read what answers to that name.
        host = _host_of(f"//{request.headers.get('Host', '')}")
        if on_loopback and not (host and (is_loopback(host) or host == public_host)):
            return PlainTextResponse(_WRONG_HOST, 421)
        if not _is_signed_in(request, login):
            challenge = {"WWW-Authenticate": 'Basic realm="srgm reports"'}
            return PlainTextResponse(_SIGN_IN, 401, challenge)
        try:
            return _page(reports, request.path_params["path"])
        except OSError as error:
            err.print(f"The reports cannot be read: {error}", soft_wrap=True)
            return PlainTextResponse("The reports cannot be read. The server's log says why.\n", 503)

    app = Starlette(routes=[Route("/{path:path}", answer)])
    settings = uvicorn.Config(app, log_config=None, access_log=False, ws="none", timeout_graceful_shutdown=2)
    server = uvicorn.Server(settings)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        yield
    finally:
        server.should_exit = True
        thread.join(5)


def _host_of(url: str) -> str:
    try:
        return (urlsplit(url).hostname or "").removesuffix(".")
    except ValueError:
        return ""


def _page(reports: Folder, path: str) -> Response:
    *folders, name = path.split("/")
    name = name or "index.html"
    if all(map(_is_plain_name, [*folders, name])):
        media_type = next(
            (kind for it, kind in _MEDIA_TYPES.items() if PurePosixPath(*folders, name).match(it)), None
        )
        if media_type and (content := _read(reports, folders, name)) is not None:
            return Response(content, media_type=media_type, headers=_HEADERS)
        # A page's relative links work only from an address that ends in a slash.
        if _read(reports, [*folders, name], "index.html") is not None:
            return RedirectResponse(f"{quote(name)}/")
    return PlainTextResponse(_NO_REPORT, 404)


def _read(reports: Folder, folders: list[str], name: str) -> bytes | None:
    folder = reports
    for child in folders:
        folder /= child
    if reports.is_local:
        file = Path(folder.path(name)).resolve()
        if not file.is_relative_to(Path(reports.location).resolve()) or not file.is_file():
            return None
    return folder.read(name)


def _is_plain_name(name: str) -> bool:
    """Not hidden, no way up, and no drive or stream on Windows."""
    return 0 < len(name.encode()) < 256 and not name.startswith(".") and not set(name) & set("\\:\0")


def _is_signed_in(request: Request, login: str) -> bool:
    scheme, _, given = request.headers.get("Authorization", "").partition(" ")
    return scheme.lower() == "basic" and hmac.compare_digest(given.encode(), base64.b64encode(login.encode()))
