from contextlib import contextmanager
from http.client import HTTPConnection

import httpx
import pytest

from prefect_srgm.cli.serving.access import Address
from prefect_srgm.cli.serving.reports import serving_reports
from srgm.files.folder import Folder
from tests.srgm.files.s3_server import s3_bucket


@contextmanager
def visitor(reports, login="qa:sesame"):
    with (
        Address("127.0.0.1", 0).listen("--reports-port") as listener,
        serving_reports(reports, listener, login, "https://Reports.example.org:8443/qa"),
    ):
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        with httpx.Client(
            base_url=url, auth=("qa", "sesame"), trust_env=False, verify=False, timeout=60
        ) as client:
            yield client


def fill(top):
    reports = top / "reports"
    reports.write("index.html", b"portfolio")
    reports.write("srgm.toml", b"private")
    reports.write(".hidden.json", b"private")
    (reports / "größe 2.1").write("index.html", "größe".encode())
    (reports / "größe 2.1").write("assessment.json", b"{}")
    (reports / "größe 2.1").write("assessment.xlsx", b"workbook")
    (reports / "größe 2.1" / "charts").write("rate.png", b"picture")
    for name in ("export.xlsx", "photo.png"):
        (reports / "größe 2.1").write(name, b"private")
    top.write("outside.html", b"private")
    (top / "reports-old").write("index.html", b"private")
    return reports


@pytest.fixture(scope="module", params=["disk", pytest.param("s3", marks=pytest.mark.slow)])
def client(request, tmp_path_factory):
    if request.param == "s3":
        with s3_bucket() as bucket, visitor(fill(Folder(bucket))) as client:
            yield client
        return
    top = tmp_path_factory.mktemp("site")
    reports = fill(Folder(top))
    (top / "reports" / "link.html").symlink_to(top / "outside.html")
    (top / "reports" / "linked").symlink_to(top / "reports-old")
    with visitor(reports) as client:
        yield client


def test_pages_and_json_are_served(client):
    assert client.get("/").text == "portfolio"
    page = client.get("/größe 2.1", follow_redirects=True)
    assert (page.text, page.url.path) == ("größe", "/größe 2.1/")
    assert page.headers["content-type"] == "text/html; charset=utf-8"
    assert client.get("/größe 2.1/assessment.json").headers["content-type"] == "application/json"


def test_the_pack_is_served_and_no_other_workbook_or_picture(client):
    names = ("assessment.xlsx", "charts/rate.png", "export.xlsx", "photo.png")
    assert [client.get(f"/größe 2.1/{name}").status_code for name in names] == [200, 200, 404, 404]


@pytest.mark.parametrize(
    "path",
    [
        "/../outside.html",
        "/%2e%2e/outside.html",
        "/..%2foutside.html",
        "/..%5coutside.html",
        "/../reports-old/",
        "//index.html",
        "/index.html%00.html",
        "/index.html/index.html",
        "/link.html",
        "/linked/",
        "/srgm.toml",
        "/.hidden.json",
        "/absent/",
        f"/{'x' * 300}.html",
    ],
)
def test_nothing_else_is(client, path):
    # httpx would tidy the path before sending it.
    connection = HTTPConnection(client.base_url.host, client.base_url.port, timeout=60)
    connection.request("GET", path, headers={"Authorization": "Basic cWE6c2VzYW1l"})
    answer = connection.getresponse()
    assert (answer.status, answer.read()[:23]) == (404, b"There is no report here")
    connection.close()


@pytest.mark.parametrize(
    ("host", "status"),
    [
        *((host, 200) for host in ("localhost", "LOCALHOST.:9000", "[::1]:4201", "reports.example.org")),
        *(
            (host, 421)
            for host in ("example.org", "localhost.example.org:4201", "127.0.0.1.example.org", "[", "")
        ),
    ],
)
def test_only_loopback_names_and_the_public_one_are_answered(client, host, status):
    answer = client.get("/", headers={"Host": host})
    assert (answer.status_code, "portfolio" in answer.text) == (status, status == 200)


def test_nothing_can_be_written(client):
    assert client.put("/index.html", content=b"new").status_code == 405


def test_a_login_guards_every_page(tmp_path):
    with visitor(fill(Folder(tmp_path)), "qa:open: sesame") as client:
        assert client.get("/", auth=None).headers["www-authenticate"].startswith("Basic")
        assert client.get("/absent/").status_code == 401
        assert client.get("/", auth=("qa", "wrong")).status_code == 401
        assert client.get("/", auth=None, headers={"Authorization": b"Basic \xe9"}).status_code == 401
        assert client.get("/", auth=("qa", "open: sesame")).text == "portfolio"
