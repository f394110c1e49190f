import sys

import pytest
from stocks import configure, copy_stock, write_small_stock

from shrimp_book import cli


@pytest.fixture
def ess(reference, tmp_path):
    folder = copy_stock(reference / "ess-1995-2018", tmp_path / "ess")
    configure(folder, validation={"run": False})
    return folder


@pytest.fixture
def small(tmp_path):
    return write_small_stock(tmp_path / "small")


@pytest.fixture
def shrimp(monkeypatch, capsys):
    """Run the command line in this process. Returns the exit status and everything printed."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["shrimp", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return stop.value.code, "".join(capsys.readouterr())

    return run
