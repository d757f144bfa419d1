"""The manual's nginx settings, in front of a real server."""

import re
import shutil
import subprocess
import time

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Tab, requests_of
from tests.server import HOST, Server, free_port
from tests.test_docs import blocks

NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
pytestmark = pytest.mark.skipif(not NGINX, reason="nginx is not installed")
LOGIN = {"username": "user", "password": "test"}
# Blank lines, past the size of upload at which nginx stops by default.
PAST_A_MEGABYTE = (b"\n" + b" " * 999) * 2000


@pytest.fixture
def proxied(tmp_path):
    with Server(tmp_path, "--server.baseUrlPath", "tolerances", base="/tolerances") as server:
        (location,), port = blocks("nginx"), free_port()
        location = location.replace("8501", str(server.port)).replace("/etc/nginx", str(tmp_path))
        (tmp_path / "tolerances.htpasswd").write_text("user:{PLAIN}test\n", encoding="ascii")
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        (tmp_path / "nginx.conf").write_text(
            "daemon off; master_process off; pid nginx.pid; error_log error.log; events {} http {"
            + "".join(f"{kind}_temp_path {kind};" for kind in kinds)
            + f"access_log off; server {{ listen 127.0.0.1:{port}; {location} }} }}",
            encoding="utf-8",
        )
        with subprocess.Popen([NGINX, "-p", tmp_path, "-c", "nginx.conf"]) as nginx:
            try:
                while not (tmp_path / "nginx.pid").exists() and nginx.poll() is None:
                    time.sleep(0.05)
                yield f"http://{HOST}:{port}/tolerances"
            finally:
                nginx.kill()


def test_login_upload_download_and_links_work_under_a_sub_path(browser, proxied, tmp_path):
    with browser.new_context(http_credentials=LOGIN | {"password": "wrong"}) as stranger:
        assert stranger.new_page().goto(f"{proxied}/?study=secret").status == 401
    assert "secret" not in (tmp_path / "error.log").read_text(encoding="utf-8")
    context = browser.new_context(http_credentials=LOGIN)
    page = context.new_page()
    with context, requests_of(page) as requests:
        tab = Tab(context, proxied, page=page)
        tab.click("Open")
        tab.upload("big.csv", b"name,nominal,tolerance\nA,10,0.1\nB,5,0.2" + PAST_A_MEGABYTE)
        expect(tab.body).to_contain_text("14.7 to 15.3")
        assert b'"nominal": "10"' in tab.download("Download study")
        tab.go("Compare")
        tab.page.reload()
        expect(tab.body).to_contain_text("15.3")
        expect(tab.page.get_by_role("link", name="Help")).to_have_attribute(
            "href", re.compile("^/tolerances/manual#")
        )
        tab.click("Share")
        link = tab.page.get_by_test_id("stPopoverBody").locator("code").inner_text()
        assert re.fullmatch(rf"{proxied}/\w*\?study=\w{{32}}", link)
        expect(Tab(context, link).body).to_contain_text("15.3")
        assert [url for url in requests if not url.startswith((proxied, "blob:", "data:"))] == []
