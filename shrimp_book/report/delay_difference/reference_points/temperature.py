"""Temperature and natural mortality."""

import numpy as np
import pandas as pd

from shrimp.language import joined, say
from shrimp_book.formats import p_is, signed_percent


def temperature(test: pd.DataFrame, in_use: bool) -> str:
    row = test.iloc[1]
    changes = np.expm1(row["effect"] + 1.96 * row["effect_se"] * np.array([-1, 0, 1]))
    values = dict(zip(("low", "change", "high"), map(signed_percent, changes), strict=True))
    effect = say(
        "A degree of warming changes natural mortality by {change} (95% interval {low} to {high}).", **values
    )
    verdict = say("The likelihood-ratio test does not support the effect ({p}).", p=p_is(row["p_value"]))
    if row["p_value"] < 0.05:
        verdict = say("The likelihood-ratio test supports the effect ({p}).", p=p_is(row["p_value"]))
    use = say("The advice includes this term.") if in_use else say("The advice leaves out this term.")
    return joined([effect, verdict, use])
