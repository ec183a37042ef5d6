"""A real server and a real TLS proxy, both on loopback."""

import asyncio
import gc
import http.client
import os
import re
import shutil
import signal
import ssl
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import urlencode

import pytest
from tornado.websocket import WebSocketClosedError

from seizboard import SeizboardError
from seizboard.dashboard.server import _log_unless_tab_closed, serve

# An upload is in place before the command starts, and an analysis that never ends delays the exit.
PROGRAM = """
import sys, threading
from seizboard.cli import main
from seizboard.dashboard.uploads import Uploads
(Uploads("tab", 100).folder / "patient.edf").write_text("EEG")
threading.Thread(target=sys.stdin.read).start()
main(sys.argv[1:])
print("stopped", flush=True)
"""


@contextmanager
def serving(folder, *options):
    (folder / "users.json").write_text('{"ada": "correct horse"}', "utf-16")
    command = ["serve", "--no-browser", "--port", "0", "--auth", folder / "users.json", *options]
    with subprocess.Popen(
        [sys.executable, "-c", PROGRAM, *command],
        env=os.environ | {"TMPDIR": str(folder)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as server:
        try:
            server.port = int(re.search(r"(?:localhost:|port )(\d+)", server.stdout.readline())[1])
            yield server
        finally:
            server.kill()


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not on PATH")
    path = tmp_path_factory.mktemp("tls") / "proxy.pem"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=proxy -addext"
    files = ["-keyout", path.with_suffix(".key"), "-out", path]
    subprocess.run([*request.split(), "subjectAltName=IP:127.0.0.1", *files], check=True)
    return path


@contextmanager
def through_tls_proxy(port, certificate):
    class Forward(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            with closing(http.client.HTTPConnection("127.0.0.1", port)) as upstream:
                headers = dict(self.headers) | {"X-Forwarded-Proto": "https"}
                upstream.request("POST", self.path, body, headers)
                answer = upstream.getresponse()
            self.send_response_only(answer.status)
            for header in answer.getheaders():
                self.send_header(*header)
            self.end_headers()

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, certificate.with_suffix(".key"))
    with HTTPServer(("127.0.0.1", 0), Forward) as proxy:
        proxy.socket = context.wrap_socket(proxy.socket, server_side=True)
        threading.Thread(target=proxy.handle_request, daemon=True).start()
        trusting = ssl.create_default_context(cafile=certificate)
        yield http.client.HTTPSConnection("127.0.0.1", proxy.server_port, context=trusting)


def log_in(connection, name="ada", password="correct horse"):
    """The attributes of each cookie that is given."""
    form = urlencode({"username": name, "password": password})
    with closing(connection):
        connection.request(
            "POST", "/login", form, {"Content-Type": "application/x-www-form-urlencoded"}
        )
        cookies = connection.getresponse().headers.get_all("Set-Cookie", [])
    return {cookie.partition("=")[0]: set(cookie.split("; ")[1:]) for cookie in cookies}


def directly(server):
    return http.client.HTTPConnection("127.0.0.1", server.port)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    with serving(folder := tmp_path_factory.mktemp("plain")) as server:
        server.passwords = folder / "users.json"
        yield server


def test_the_passwords_outlast_their_file(plain):
    plain.passwords.unlink()
    for name in ("ada", "anybody"):
        assert log_in(directly(plain), name, str(plain.passwords)) == {}
    assert "user" in log_in(directly(plain))


def test_a_proxy_is_not_believed_unasked(plain, certificate):
    with through_tls_proxy(plain.port, certificate) as connection:
        assert "Secure" not in log_in(connection)["user"]


def test_cookies_stay_on_tls_behind_a_proxy(tmp_path, certificate):
    with serving(tmp_path, "--behind-proxy", "--origin", "127.0.0.1:443") as server:
        with through_tls_proxy(server.port, certificate) as connection:
            cookies = log_in(connection)
        assert cookies["user"] & cookies["id_token"] >= {"Secure", "HttpOnly", "SameSite=Lax"}
        assert "Secure" not in log_in(directly(server))["user"]


def test_a_proxy_needs_its_host_named():
    with pytest.raises(SeizboardError, match="--origin"):
        serve(behind_proxy=True)


@pytest.mark.skipif(os.name == "nt", reason="Windows ends a process without a signal")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_uploads_go_as_soon_as_the_server_is_stopped(tmp_path, name):
    if signal.getsignal(getattr(signal, name)) == signal.SIG_IGN:
        pytest.skip("the server would inherit that this signal is ignored")
    with serving(tmp_path) as server:
        assert list(tmp_path.rglob("patient.edf"))
        server.send_signal(getattr(signal, name))
        assert server.stdout.readline() == "stopped\n"
        assert not list(tmp_path.glob("seizboard-uploads-*"))
        server.stdin.close()
        assert server.wait(60) == 0


def test_a_closed_tab_is_not_logged_as_a_fault_and_other_faults_are(caplog):
    async def fail(error):
        raise error

    def leave_unawaited():
        with asyncio.Runner() as runner:
            loop = runner.get_loop()
            loop.set_exception_handler(_log_unless_tab_closed)
            errors = WebSocketClosedError(), KeyError("ours")
            runner.run(asyncio.wait([loop.create_task(fail(error)) for error in errors]))
        del errors
        gc.collect()

    gc.collect()  # What earlier tests left behind may log too.
    caplog.clear()
    # In a thread of its own, as a browser test may have left a loop running in this one.
    with ThreadPoolExecutor(1) as pool:
        pool.submit(leave_unawaited).result()
    assert [record.exc_info[0] for record in caplog.records if record.name == "asyncio"] == [
        KeyError
    ]
