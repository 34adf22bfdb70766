"""`packscore corpus fetch`, only ever against a server of the test's own on loopback."""

import json
import os
import pty
import signal
import socket
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from corpus_support import FILES, NOISE, TEXT, install, leftovers, manifest, stored, tar_of, zip_of
from support import BIN, packscore

ARCHIVE = tar_of(FILES, "gz")


class Handler(BaseHTTPRequestHandler):
    """Answers each request by the next step of the server's script; the last step repeats."""

    def do_GET(self):
        script, requests = self.server.script, self.server.requests
        step = script[min(len(requests), len(script) - 1)]
        start = int(self.headers.get("Range", "bytes=0-")[len("bytes=") : -1])
        requests.append((self.path, start))
        step(self, start)

    def log_message(self, *_):
        pass


def send(body=ARCHIVE, most=None, ranges=True, then=None):
    def step(handler, start):
        start = start if ranges else 0
        handler.send_response(206 if start else 200)
        handler.send_header("Content-Length", len(body) - start)
        if start:
            handler.send_header("Content-Range", f"bytes {start}-{len(body) - 1}/{len(body)}")
        handler.end_headers()
        try:
            handler.wfile.write(body[start:][:most])
        except ConnectionError:
            pass  # the client has seen that its range was ignored
        if then:
            then()

    return step


def answer(status, **headers):
    def step(handler, _):
        handler.send_response(status)
        for name, value in headers.items():
            handler.send_header(name, value)
        handler.end_headers()

    return step


@pytest.fixture(autouse=True)
def no_outside_proxy(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.requests = []
        running.url = f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        install(manifest(downloads=[{"url": running.url + "/c.tar.gz"}]))
        yield running
        running.shutdown()


@pytest.fixture
def dead_url():
    """An address that the test holds, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}/c.tar.gz"


def fetch(server, *script, status=0, args=("tiny",)):
    server.script = script
    server.requests.clear()
    return packscore("corpus", "fetch", *args, status=status)


def starts(server):
    return [start for _, start in server.requests]


def test_a_download_is_unpacked_checked_and_not_repeated(server):
    install(manifest("other", {"novel": TEXT}))
    fetch(server, send())
    assert stored() == FILES and stored("other") == {"novel": TEXT}
    assert leftovers() == []
    fetch(server, send())
    assert server.requests == []


def test_a_redirect_is_followed(server):
    fetch(server, answer(302, Location="/moved.zip"), send(zip_of(FILES)))
    assert server.requests[1][0] == "/moved.zip"
    assert stored() == FILES


def test_a_redirect_to_a_local_file_is_refused(server, tmp_path):
    Path("local.tar.gz").write_bytes(ARCHIVE)
    fetch(server, answer(302, Location=(tmp_path / "local.tar.gz").as_uri()), status=1)
    assert stored() == {}


def test_a_cut_connection_is_resumed_as_long_as_it_gets_further(server):
    fetch(server, send(most=40_000))
    assert starts(server) == list(range(0, len(ARCHIVE), 40_000))
    assert stored() == FILES


def test_a_server_that_ignores_ranges_is_read_from_the_start(server):
    assert "cannot resume" in fetch(server, send(most=40_000), send(ranges=False))
    assert starts(server) == [0, 40_000, 0]
    assert stored() == FILES


def test_a_server_that_never_gets_further_is_given_up(server):
    fetch(server, send(most=40_000, ranges=False), status=1)
    assert stored() == {}


def test_a_later_fetch_goes_on_from_what_arrived(server):
    fetch(server, send(most=40_000), answer(404), status=1)
    assert stored() == {}
    fetch(server, send())
    assert starts(server) == [40_000]
    assert stored() == FILES


def past_the_end(size):
    def step(handler, _):
        page = b"<html>Range not satisfiable"
        answer(416, **{"Content-Range": f"bytes */{size}", "Content-Length": len(page)})(handler, 0)
        handler.wfile.write(page)

    return step


def test_a_download_that_was_whole_when_it_was_cut_is_checked_and_kept(server):
    fetch(server, send(ARCHIVE + b"never sent", most=len(ARCHIVE)), answer(404), status=1)
    fetch(server, past_the_end(len(ARCHIVE)))
    assert starts(server) == [len(ARCHIVE)]
    assert stored() == FILES


@pytest.mark.parametrize(
    "first_answer", [send(), answer(416), past_the_end(100)], ids=["206", "416", "416 with range"]
)
def test_a_stale_partial_download_is_dropped(server, first_answer):
    fetch(server, send(NOISE, most=40_000), answer(404), status=1)
    fetch(server, first_answer, send())
    assert starts(server) == [40_000, 0]
    assert stored() == FILES


def test_a_busy_server_is_tried_again(server):
    fetch(server, answer(503), send())
    assert stored() == FILES


def test_a_404_is_named_and_not_tried_again(server):
    said = fetch(server, answer(404), status=1)
    assert "404" in said and "corpus import" in said
    assert len(server.requests) == 1 and leftovers() == []


def test_a_file_with_a_wrong_hash_never_enters_the_store(server):
    said = fetch(server, send(tar_of({**FILES, "book": b"L" + TEXT[1:]}, "gz")), status=1)
    assert "book: SHA-1 differs" in said
    assert stored() == {"noise.bin": NOISE} and leftovers() == []


def test_mirrors_are_tried_in_order_until_nothing_is_missing(server, dead_url):
    urls = [dead_url] + [f"{server.url}/{name}" for name in ("gone", "wrong", "right", "spare")]
    install(manifest(downloads=[{"url": url} for url in urls]))
    fetch(server, answer(404), send(b"<html>Moved"), send())
    assert [path for path, _ in server.requests] == ["/gone", "/wrong", "/right"]
    assert stored() == FILES


def test_only_the_download_with_a_damaged_file_is_repeated(server):
    install(manifest(downloads=[{"url": f"{server.url}/{n}", "files": [n]} for n in FILES]))
    fetch(server, send(TEXT), send(NOISE))
    Path("store/tiny/noise.bin").write_bytes(b"damaged")
    fetch(server, send(NOISE))
    assert server.requests == [("/noise.bin", 0)]
    assert stored() == FILES


def test_offline_it_says_so_and_names_import(dead_url):
    install(manifest(downloads=[{"url": dead_url}]))
    said = packscore("corpus", "fetch", "tiny", status=1)
    assert "offline" in said and "corpus import" in said


def test_a_corpus_with_no_address_names_import():
    install(manifest())
    assert "corpus import" in packscore("corpus", "fetch", "tiny", status=1)


def test_the_proxy_variable_is_obeyed(server, dead_url, monkeypatch):
    install(manifest(downloads=[{"url": dead_url}]))
    monkeypatch.setenv("http_proxy", server.url)
    fetch(server, send())
    assert server.requests == [(dead_url, 0)]


def test_url_replaces_the_addresses_of_the_manifest(server):
    fetch(server, send(), args=("tiny", "--url", server.url + "/mine"))
    assert server.requests == [("/mine", 0)]


def test_fetching_by_a_manifests_path_makes_the_corpus_known(server):
    Path("m.json").write_text(json.dumps(manifest("theirs", downloads=[{"url": server.url}])))
    fetch(server, send(), args=("m.json",))
    packscore("corpus", "verify", "theirs")
    Path("m.json").write_text(json.dumps(manifest("theirs", {"book": TEXT})))
    assert "with other files" in fetch(server, send(), args=("m.json",), status=2)


def test_a_terminal_shows_progress_and_ctrl_c_keeps_what_arrived(server):
    interrupted = threading.Event()
    server.script = [send(most=40_000, then=interrupted.wait)]
    screen, terminal = pty.openpty()
    with subprocess.Popen([BIN / "packscore", "corpus", "fetch", "tiny"], stderr=terminal) as run:
        os.close(terminal)
        shown = b""
        while b"%)" not in shown:
            shown += os.read(screen, 1000)
        run.send_signal(signal.SIGINT)
        assert run.wait() == 128 + signal.SIGINT
    interrupted.set()
    os.close(screen)
    fetch(server, send())
    assert starts(server)[0] > 0
    assert stored() == FILES
