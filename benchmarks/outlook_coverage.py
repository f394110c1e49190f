"""How often real stocks ended outside the outlook's 90% interval, one, three and five years after an assessment.

Each series is assessed as of every year that has ten surveys, and projected with the catches that were then taken. The
outcome is the last year's fit, of the quantity that status is judged on. An honest interval misses 5% on each side.
The change from the last estimate is judged too, since it leaves out later revisions of the stock's scale.
"""

import pandas as pd
from measure import report
from real_series import FOLDERS, past_assessments

from shrimp.advice import outlook

HORIZONS = (1, 3, 5)
SIDES = ("below", "above", "change_below", "change_above")


def forecasts(folder):
    for then, outcomes, taken in past_assessments(folder):
        year, yardstick = then.year, then.future.yardstick
        for productivity, dynamics in then.future.dynamics.items():
            for ahead, biomass_t in enumerate(outlook.surveys(dynamics, taken[: max(HORIZONS)]), 1):
                value, outcome = biomass_t * yardstick.share, outcomes[year + ahead]
                level, change = (
                    (value < outcome).mean(),
                    (value / yardstick.draws < outcome / outcomes[year]).mean(),
                )
                yield (
                    folder.name,
                    productivity,
                    ahead,
                    level < 0.05,
                    level > 0.95,
                    change < 0.05,
                    change > 0.95,
                )


rows = pd.DataFrame(
    [row for folder in FOLDERS for row in forecasts(folder)],
    columns=["stock", "productivity", "ahead", *SIDES],
).query("ahead in @HORIZONS")
shares = {"forecasts": ("below", "size")} | {side: (side, "mean") for side in SIDES}
blended = rows[rows["productivity"] == "blended"]
print(blended.groupby(["stock", "ahead"], sort=False)[["below", "above"]].sum().unstack().to_string())
print(rows.groupby(["productivity", "ahead"]).agg(**shares).round(3).to_string())
for ahead, one in blended.groupby("ahead"):
    for side in ("below", "above"):
        report(
            f"Outcomes {side} the blended interval, {ahead} years ahead",
            100 * one[side].mean(),
            "%",
            "3 to 8",
        )
