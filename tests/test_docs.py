import re
import subprocess
import sys
from pathlib import Path

from shrimp import Assessment

ROOT = Path(__file__).parents[1]


def test_the_stock_folder_page_is_current():
    made = subprocess.run(
        [sys.executable, ROOT / "docs" / "stock_folder.py"], capture_output=True, check=True
    )
    assert made.stdout.decode() == (ROOT / "docs" / "stock-folder.md").read_text("utf-8"), "run 'make docs'"


def test_the_documented_python_members_exist(small):
    names = re.findall(r"^\| `(\w+)[`(]", (ROOT / "docs" / "python.md").read_text("utf-8"), re.MULTILINE)
    assessment = Assessment(small)
    assert len(names) > 5 and [name for name in names if name not in dir(assessment)] == []
