"""How often real stocks ended outside the outlook's 90% interval, one, three and five years after an assessment.

Each series is assessed as of every year that has ten surveys, and projected with the catches that were then taken. The
outcome is the last year's fit, of the quantity that status is judged on. An honest interval misses 5% on each side.
The change from the last estimate is judged too, since it leaves out later revisions of the stock's scale.
"""

import sys

import pandas as pd
from measure import REFERENCE, report

from shrimp import Assessment
from shrimp.advice import outlook

MIN_SURVEYS, HORIZONS = 10, (1, 3, 5)
SIDES = ("below", "above", "change_below", "change_above")
FOLDERS = [
    *sorted(path.parent for path in REFERENCE.glob("pandalus/*/stock.yml")),
    *(REFERENCE / name for name in ("ess-1995-2018", "anticosti", "sept-iles", "gulf-of-maine")),
]


def catches(assessment):
    """Between each survey and the next, by the year of the first."""
    if assessment.advice_model == "csa":
        return assessment.data.catch_survey.set_index("year")["catch_millions"].dropna()
    is_catch_survey = assessment.settings.report == "catch-survey"
    return (assessment.data.production if is_catch_survey else assessment.data).catch_t.dropna()


def forecasts(folder):
    final = Assessment(folder)
    surveyed = final.survey_alone().table.dropna(subset="estimate")["year"]
    for year in surveyed.iloc[MIN_SURVEYS - 1 : -1]:
        then = Assessment(folder, year)
        print(folder.name, year, then.advice_model, file=sys.stderr)
        if not then.has_outlook:
            continue
        outcomes = final.series(then.status_quantity).set_index("year")["estimate"]
        yardstick = then.future.yardstick
        taken = catches(final).loc[year : min(year + max(HORIZONS), final.year) - 1].tolist()
        for productivity, dynamics in then.future.dynamics.items():
            for ahead, biomass_t in enumerate(outlook.surveys(dynamics, taken), 1):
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
