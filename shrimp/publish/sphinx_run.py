"""Run Jupyter Book."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import yaml

from shrimp.errors import BuildError
from shrimp.paths import same_package_environment
from shrimp.publish.html import configuration
from shrimp.publish.outputs import without_colours
from shrimp.publish.title import Title

# Without -W a broken reference would leave a blank in the text and still succeed.
_JUPYTER_BOOK = (
    "-c",
    "from jupyter_book.cli.main import main; main()",
    "build",
    "-W",
    "-n",
    "-q",
    "--keep-going",
)


def build_site(title: Title, work: Path, target: Path, **options: Any) -> None:
    """Build the sources in ``work``, with these further ``options`` for Sphinx."""
    config = configuration(title)
    config["sphinx"]["config"].update(options)
    (work / "_config.yml").write_text(yaml.safe_dump(config), "utf-8")

    command = [sys.executable, "-X", "utf8", *_JUPYTER_BOOK, str(work)]
    environment = os.environ | same_package_environment()
    run = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8", errors="replace")
    if run.returncode:
        printed = without_colours(run.stderr).replace(str(work), ".")
        complaints = [line for line in printed.splitlines() if re.search("WARNING|ERROR|CRITICAL", line)]
        raise BuildError("Jupyter Book failed:\n" + ("\n".join(complaints) or printed))
    shutil.move(work / "_build" / "html", target)
