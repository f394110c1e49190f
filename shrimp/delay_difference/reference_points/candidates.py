"""Candidate limit reference points, and the chance that the stock is above each."""

from collections.abc import Callable, Collection

import numpy as np
import pandas as pd

from shrimp.advice import rules
from shrimp.advice.settings import SIMULATED_RULES, Rule
from shrimp.errors import Unavailable
from shrimp.language import english

_HISTORICAL = {
    f"0.2 B0, {english('from the highest estimate')}": Rule(rule="highest", fraction=0.2),
    "B loss": Rule(rule="lowest"),
}
_B0, _BMSY = Rule(rule="b0", fraction=0.2), Rule(rule="bmsy", fraction=0.4)
OF_PRODUCTION_MODEL = _HISTORICAL | {"0.2 K": _B0, "0.4 B MSY": _BMSY}
_COLUMNS = ["candidate", "rule", "level_t", "lower_t", "upper_t", "p_above", "adopted", "note"]


def usual(scenarios: Collection[str]) -> dict[str, Rule]:
    simulated = {
        f"{label}, {scenario}": rule.model_copy(update={"scenario": scenario})
        for label, rule in (("0.2 B0", _B0), ("0.4 B MSY", _BMSY))
        for scenario in scenarios
    }
    return _HISTORICAL | {"B lim": Rule(rule="large_recruitment")} | simulated


def compare(
    candidates: dict[str, Rule],
    adopted: Rule,
    history: rules.History,
    draws: np.ndarray,
    simulated: Callable[[Rule], tuple[np.ndarray, str]] | None = None,
) -> pd.DataFrame:
    """Each candidate's level with its limits, and the chance that the stock is above it. ``note`` is any fault.

    ``simulated`` gives a rule's levels under the settings, and their fault. Their median and range are taken.
    """
    rows = []
    for name, rule in candidates.items():
        row = {"candidate": name, "adopted": rule == adopted, "rule": rule.rule, "note": ""}
        try:
            if simulated and rule.rule in SIMULATED_RULES:
                values, row["note"] = simulated(rule)
                level = levels = np.median(values)
                lower, upper = values.min(), values.max()
            else:
                level, levels = rules.level(rule, history), rules.level(rule, history, draws)
                lower, upper = np.quantile(levels, [0.025, 0.975])
            row |= {"level_t": float(level), "lower_t": lower, "upper_t": upper}
            if not row["note"]:  # the chance of being above an unsound level would mislead
                row["p_above"] = (draws[:, -1] > levels).mean()
        except Unavailable as reason:
            row["note"] = str(reason)
        rows.append(row)
    return pd.DataFrame(rows, columns=_COLUMNS)
