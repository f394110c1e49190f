"""Whole builds of the three other reports, with awkward names."""

import html
import json
import re

import pytest
import yaml
from documents import AWKWARD, build, check_advisory, squeezed, texts, uncited
from french import check_french
from stocks import configure

from shrimp_book.stock.french import WORDS_FILE

pytestmark = pytest.mark.slow
# The released folder's build makes them all.
FEWER_REFITS = {
    "gulf-of-maine": {"model": {"bootstraps": 200}, "production": {"bootstraps": 100}},
}


@pytest.mark.parametrize("example", ["striped-shrimp", "newfoundland", "gulf-of-maine"])
def test_an_example_builds_and_its_names_print_literally(example, shrimp, tmp_path):
    folder = tmp_path / "stock"
    assert shrimp("init", folder, "--example", example)[0] == 0
    configure(folder, name=AWKWARD, **FEWER_REFITS.get(example, {}))
    name = rename_a_part(folder)
    words = yaml.safe_load((folder / WORDS_FILE).read_text("utf-8"))
    words["translations"] |= {AWKWARD: AWKWARD, name: name}
    (folder / WORDS_FILE).write_text(yaml.safe_dump(words, allow_unicode=True), "utf-8")
    run = build(folder, "--out", tmp_path, "--language", "en,fr")
    assert run.returncode == 0, run.stderr
    (output,) = tmp_path.glob("2???")
    assert json.loads((output / "results" / "summary.json").read_text("utf-8"))["p_above_lrp"] is not None
    check_advisory(output)
    check_french(output, folder)
    assert uncited(output / "html") == []
    charts = "".join(html.unescape(path.read_text("utf-8")) for path in output.glob("html/_images/*.svg"))
    assert name in charts
    for form, text in texts(output).items():
        assert squeezed(name) in text or example == "gulf-of-maine", form  # only charts name its indices
        assert squeezed(AWKWARD) in text and "Simulateddata" in text, form
        assert not re.search(r"numref|\{cite|[^a-z]nan[^a-z]|\\[_*<]", text), form


def rename_a_part(folder):
    """Give a stratum or an index an awkward name, wherever it is named."""
    new = "=A.b_*1* <i>$x$ [c] @d"
    if (folder / "strata.geojson").exists():
        old = json.loads((folder / "strata.geojson").read_text())["features"][0]["properties"]["stratum"]
    else:
        old = (folder / "indices.csv").read_text().splitlines()[1].split(",")[1]
    for path in [*folder.glob("*.csv"), *folder.glob("*.geojson"), folder / "stock.yml"]:
        text = path.read_text("utf-8").replace(f'"{old}"', old)
        path.write_text(re.sub(rf"(?<![\w.]){re.escape(old)}(?![\w.])", f'"{new}"', text), "utf-8")
    return new
