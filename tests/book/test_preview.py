"""The preview: what it serves, what an open tab does, when it builds, and what it leaves behind."""

import contextlib
import http.client
import json
import os
import re
import runpy
import signal
import socket
import subprocess
import sys
import threading
import time

import nbformat
import pytest
from browser import open_page
from playwright.sync_api import expect

from shrimp import InputError
from shrimp_book.examples.folders import write_example
from shrimp_book.preview import run, server
from shrimp_book.preview.server import Outcome, Server
from shrimp_book.publish.processes import descendants, is_alive

PATIENCE_S = 300  # only a failing test waits so long
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="it needs signals or links")


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return result


def ask(port, path, method="GET", **headers):
    with contextlib.closing(http.client.HTTPConnection(server.HOST, port)) as connection:
        connection.request(method, path, headers=headers)
        answer = connection.getresponse()
        return answer.status, answer.read().decode()


@contextlib.contextmanager
def serving(outcome, port=0):
    with Server(port) as one:
        one.outcome, one.is_building = outcome, False
        threading.Thread(target=one.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield one
        finally:
            one.shutdown()


def book(folder, words, notices=""):
    for name in ("html", "results"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    (folder / "results" / "summary.json").write_text("{}")
    fold = '<details id="fold"><summary>Code</summary><p style="height:900px"></p></details>'
    page = f'<!doctype html><body><h1>{words}</h1>{fold}<p style="height:5000px"></p></body>'
    (folder / "html" / "index.html").write_text(page)
    return Outcome(folder, "", notices)


@pytest.mark.parametrize("method", ["GET", "HEAD"])
def test_only_the_books_files_are_served_and_only_to_this_computer(tmp_path, method):
    (tmp_path / "private").write_text("private")
    with serving(book(tmp_path / "out", "One")) as one:
        port = one.server_port
        assert one.server_address[0] == "127.0.0.1"
        assert ask(port, "/results/summary.json", method) == (200, "{}" if method == "GET" else "")
        for path in ("/results/summary.json", "/html/index.html", "/_preview", "/"):
            assert ask(port, path, method, Host="another.example") == (403, "")
        for path in (
            "/results%2f",
            "/results%2F",
            "/results",
            "/%2f",
            "/../private",
            "/html/gone.html",
            "/%00",
        ):
            status, text = ask(port, path, method)
            assert status == 404 and "summary.json" not in text, path
        one.outcome = Outcome(None, "<b>bad")
        assert ask(port, "/results/summary.json", method)[0] == 404
        assert "&lt;b&gt;bad" in (page := ask(port, "/html/index.html")[1]) and "One" not in page


def test_a_port_in_use_is_refused():
    with Server(0) as first, pytest.raises(InputError, match="--port"):
        Server(first.server_port)


def test_windows_is_not_asked_to_share_the_port(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        on_windows = runpy.run_path(server.__file__)["Server"]
    with on_windows(0) as one:
        assert not one.socket.getsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR)


def test_a_tab_shows_notices_keeps_its_place_through_an_error_and_follows_a_restart(tmp_path):
    with open_page([]) as page:

        def shows(selector, words):
            expect(page.locator(selector)).to_have_text(words, timeout=PATIENCE_S * 1000)

        with serving(book(tmp_path, "One", "Notice: <i>odd.\nTo supply:\n  authors\n")) as one:
            port = one.server_port
            page.route(f"http://127.0.0.1:{port}/**", lambda route: route.continue_())
            page.goto(f"http://127.0.0.1:{port}/html/index.html")
            shows("#preview-bar summary", "Notices (2)")
            shows("#preview-bar div", "Notice: <i>odd. To supply: authors")
            page.click("#fold summary")
            page.evaluate("scrollTo(0, 3000)")
            one.is_building = True
            shows("[role=status]", "Building…")
            one.outcome = Outcome(None, "Mend it")
            shows("pre", "Mend it")
            one.outcome = book(tmp_path, "Two")
            shows("h1", "Two")
            page.wait_for_function("scrollY === 3000 && document.getElementById('fold').open")
            expect(page.locator("#preview-bar summary")).to_be_hidden()
        shows("[role=status]", "The preview has stopped.")
        with serving(book(tmp_path, "Three"), port):
            shows("h1", "Three")


class Pretence:
    """A builder whose every build calls ``cell``, which returns the files that it is known to have written."""

    def __init__(self, folder):
        self.folder, self.cell, self.log, self._written = folder, lambda: [], [], set()

    def build(self, step, meanwhile):
        self.log.append("build")
        self._written = {str(self.folder / name) for name in self.cell()}
        meanwhile()
        return Outcome(self.folder)

    def written(self):
        return self._written

    def has_run_cells(self):
        return True

    def stop_cells(self):
        self.log.append("stop cells")

    def stop(self):
        self.log.append("stop")

    def add_to(self, name):
        with (self.folder / name).open("a") as file:
            file.write("more")
        return [name]

    def settle(self):
        self.log.clear()
        for _ in range(6):
            self.preview.refresh()
        assert not self.server.is_building
        return self.log


@pytest.fixture
def builder(tmp_path):
    folder = tmp_path.resolve() / "stock"
    for name in ("text", "chapters"):
        (folder / name).mkdir(parents=True)
    (folder / "stock.yml").write_text("")
    (folder / "text" / "data.md").write_text("![Mine](plot.png)")
    builder = Pretence(folder)
    with Server(0) as builder.server:
        builder.preview = run.Preview(folder, builder, builder.server, contextlib.nullcontext)
        yield builder


@posix_only
def test_linked_folders_are_watched_and_litter_is_not(builder, tmp_path):
    text = builder.folder / "text"
    text.symlink_to(text.rename(tmp_path / "elsewhere"))
    (text / "circle").symlink_to(text)
    (text / "up").symlink_to(tmp_path)
    assert builder.settle() == ["build"]
    for name in ("text/.data.md.swp", "text/data.md~", "../beside"):
        builder.add_to(name)
    assert builder.settle() == []
    for name in ("text/data.md", "chapters/read_by_a_cell.txt"):
        builder.add_to(name)
        assert builder.settle() == ["build"]


@pytest.mark.parametrize(
    ("name", "is_known", "builds"),
    [
        ("chapters/log.txt", True, 1),
        ("chapters/log.db", False, 2),
        ("text/made.md", True, 2),
        ("index.csv", True, 2),
    ],
)
def test_a_cell_that_saves_a_file_does_not_build_for_ever(builder, name, is_known, builds):
    builder.cell = lambda: builder.add_to(name) * is_known
    for _ in range(2):
        assert builder.settle() == ["build"] * builds
        assert (os.path.normpath(name) in builder.server.outcome.notices) == (builds == 2)
        builder.add_to("text/data.md")


@pytest.mark.parametrize("name", ["index.csv", "chapters/plot.png"])
def test_nor_does_one_that_has_another_program_write_an_input(builder, name):
    builder.cell = lambda: builder.add_to(name) * 0
    assert builder.settle() == ["build", "stop cells"] * 2 + ["build"] * 2
    assert os.path.normpath(name) in builder.server.outcome.notices


def test_a_figure_that_a_cell_saves_is_shown_and_then_costs_no_more_builds(builder):
    def cell():
        (builder.folder / "chapters" / "plot.png").write_text("the same")
        return ["chapters/plot.png"]

    builder.cell = cell
    assert builder.settle() == ["build"] * 2 and not builder.server.outcome.notices
    builder.add_to("text/data.md")
    assert builder.settle() == ["build"]


@pytest.mark.parametrize(
    ("name", "stops"),
    [
        ("text/data.md", ["stop cells"]),
        ("chapters/mine.py", ["stop cells"]),
        ("stock.yml", ["stop cells", "stop"]),
    ],
)
def test_no_save_during_a_build_is_lost_however_many_there_are(builder, monkeypatch, name, stops):
    monkeypatch.setattr(run, "_PATIENCE_S", 0)
    saves = [name] * 4
    builder.cell = lambda: builder.add_to(saves.pop()) * 0 if saves else []
    assert builder.settle() == ["build", *stops] * 4 + ["build"]


@pytest.fixture
def stock(tmp_path):
    write_example("gulf-of-maine", tmp_path / "stock")
    (tmp_path / "stock" / "chapters").mkdir()
    return tmp_path / "stock"


def write_cell(stock, code):
    cells = [nbformat.v4.new_markdown_cell("# Mine"), nbformat.v4.new_code_cell(code)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), stock.parent / "new.ipynb")
    (stock.parent / "new.ipynb").replace(stock / "chapters" / "mine.ipynb")


def start_slow_cell(stock):
    """Returns the file that it makes once it is running."""
    (sign := stock.parent / "running").unlink(missing_ok=True)
    write_cell(stock, f"import subprocess\nsubprocess.run(['sh', '-c', 'touch {sign}; sleep 3600'])")
    return sign


@contextlib.contextmanager
def command(stock, *arguments):
    """In a process group of its own, as in a terminal. What it prints is in ``printed``, beside the stock."""
    (temporary := stock.parent / "tmp").mkdir(exist_ok=True)
    program = "import signal as s; s.signal(s.SIGINT, s.default_int_handler); s.signal(s.SIGHUP, s.SIG_DFL)"
    argv = [sys.executable, "-c", f"{program}\nfrom shrimp_book.cli import main; main()", *arguments]
    with (stock.parent / "printed").open("w") as printed:
        process = subprocess.Popen(
            [*argv, stock, "--chapter=mine"],
            env=os.environ | {"TMPDIR": str(temporary)},
            stdout=printed,
            stderr=printed,
            start_new_session=True,
        )
    try:
        yield process
    finally:
        process.terminate()
        process.wait()


def stop_and_check(process, stock, stop):
    started = descendants(process.pid)
    os.killpg(process.pid, stop)
    process.wait(PATIENCE_S)
    until(lambda: not any(map(is_alive, started)))
    assert len(started) > 2 and "Traceback" not in (stock.parent / "printed").read_text()
    if stop == signal.SIGKILL:
        with command(stock, "preview", "--port=0"):
            until(lambda: "Serving" in (stock.parent / "printed").read_text())
    assert list((stock.parent / "tmp").iterdir()) == []


@posix_only
@pytest.mark.slow
def test_a_real_preview_gives_way_to_a_save_and_stops_at_ctrl_c(stock):
    sign = start_slow_cell(stock)
    (stock / "stray.csv").write_text("a\n1\n")
    with command(stock, "preview", "--port=0") as process:
        until(sign.exists)
        port = int(re.search(r"127.0.0.1:(\d+)", (stock.parent / "printed").read_text())[1])
        write_cell(
            stock, "import time\nprint(time.time(), file=open('log.txt', 'a'), flush=True)\nprint(6 * 707)"
        )
        until(lambda: not json.loads(ask(port, "/_preview")[1])["building"])
        assert "4242" in ask(port, "/html/mine.html")[1] and "stray.csv" in ask(port, "/_preview")[1]
        until(start_slow_cell(stock).exists)
        assert len((stock / "chapters" / "log.txt").read_text().split()) == 1
        stop_and_check(process, stock, signal.SIGINT)
        assert process.returncode == 0


@posix_only
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "stop"), [("preview", "SIGHUP"), ("preview", "SIGKILL"), ("build", "SIGINT")]
)
def test_a_command_that_is_stopped_in_a_slow_cell_leaves_nothing(stock, name, stop):
    sign = start_slow_cell(stock)
    options = ["--port=0"] if name == "preview" else ["--format=html", f"--out={stock.parent / 'out'}"]
    with command(stock, name, *options) as process:
        until(sign.exists)
        stop_and_check(process, stock, getattr(signal, stop))
