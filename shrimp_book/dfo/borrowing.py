"""What the Eastern Scotian Shelf (ESS) example lends to an import of that stock, and of no other."""

from pathlib import Path

import pandas as pd
import yaml

from shrimp.errors import InputError, Problem
from shrimp.language import english
from shrimp_book.dfo.mapping import MAPPING_FILE, TEMPLATE, Mapping
from shrimp_book.dfo.survey import STANDARD_DISTANCE_RULE
from shrimp_book.stock.cleaning_rules import BORROWED
from shrimp_book.stock.text import read_text

SOURCE = english("Bundled example")


def is_ess(folder: Path) -> bool:
    """Exports that come with no settings are the ESS's, whose database this is."""
    return not (folder / "stock.yml").is_file() or _name(folder) == _name(TEMPLATE)


def _name(folder: Path) -> list[str]:
    try:
        return str(yaml.safe_load(read_text(folder / "stock.yml"))["name"]).casefold().split()
    except (yaml.YAMLError, KeyError, TypeError):
        cause = "the stock's name cannot be read from it"
        remedy = "make it valid YAML, with a line 'name: ...'"
        raise InputError(Problem(str(folder / "stock.yml"), cause, remedy)) from None


def settings_for_real_data() -> bytes:
    """Without the example's illustrations, which must never give a real stock its zone or its TAC."""
    settings = yaml.safe_load((TEMPLATE / "stock.yml").read_text("utf-8"))
    for name in settings.pop("document")["illustrations"]:
        del settings["advice"][name]
    return yaml.safe_dump(settings | {"simulated": [], "course": False}, sort_keys=False).encode()


def log_rule(name: str) -> str:
    return BORROWED.format(file=name)


def log_rows(names: list[str]) -> pd.DataFrame:
    """Rows for the cleaning log, which the document prints. Settings and prose count as one row."""
    rows = [len(pd.read_csv(TEMPLATE / name)) if name.endswith(".csv") else 1 for name in names]
    return pd.DataFrame({"source": SOURCE, "rule": map(log_rule, names), "action": "filled", "rows": rows})


def lines(for_ess: bool, names: list[str], log: pd.DataFrame, mapping: Mapping) -> list[str]:
    if for_ess and names:
        last_year = pd.read_csv(TEMPLATE / "catch_history.csv")["year"].max()
        said = [
            f"Borrowed from the Eastern Scotian Shelf example, whose tables end in {last_year}: {', '.join(names)}."
        ]
        if "stock.yml" in names:
            said.append(
                "If this is another stock, put its own stock.yml beside the exports and import again."
            )
        return said
    if for_ess:
        return ["Borrowed nothing."]
    said = [
        "Borrowed nothing: stock.yml names another stock than the Eastern Scotian Shelf example, so that "
        "example's tables, prose, gear conversions and dropped areas were not used."
    ]
    if count := log.loc[log["rule"] == STANDARD_DISTANCE_RULE, "rows"].sum():
        said.append(
            f"Sets with no distance ({count:,}) were given {mapping.cleaning.standard_distance_nm:g} nautical miles. "
            f"If that is not this survey's standard tow, set cleaning.standard_distance_nm in {MAPPING_FILE}."
        )
    return said
