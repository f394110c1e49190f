"""Every as-of year with ten or more surveys, for eleven real shrimp series: how often there is advice, and its skill.

The forecast is of the next year's survey, given the year's catch. Its error is the mean absolute log error.
"""

import sys
import time

import numpy as np
import pandas as pd
from measure import REFERENCE, report

from shrimp import Assessment
from shrimp.production.schaefer import a_year_later

MIN_SURVEYS = 10
FOLDERS = [
    *sorted(path.parent for path in REFERENCE.glob("pandalus/*/stock.yml")),
    *(REFERENCE / name for name in ("ess-1995-2018", "anticosti", "sept-iles")),
]


def forecast(assessment):
    """The survey that the fit expects of this year, times the change that it projects."""
    expected = assessment.against_survey().table.groupby("model", sort=False)["fitted"].last().iloc[0]
    if assessment.settings.report == "catch-survey":  # it has no projection(), so its curve is stepped here
        draws, catch_t = assessment.fit().samples, assessment.data.production.catch_t.iloc[-1]
        log_share = np.log(draws["biomass_t"][:, -1] / draws["k_t"])
        later = a_year_later(log_share, draws["r"], catch_t / draws["k_t"])
        return expected * np.exp(np.median(later - log_share))
    projected = assessment.projection()
    return expected * np.median(projected.next_draws_t) / projected.current_t


def years_of(folder):
    table = pd.read_csv(next(folder.glob("ind*.csv")))
    surveys = table.set_index("year")["value" if "value" in table else "biomass_t"].dropna()
    for year in surveys.index[MIN_SURVEYS - 1 :]:
        assessment, started = Assessment(folder, year), time.perf_counter()
        row = {"stock": folder.name, "advice": assessment.gives_advice, "model": assessment.advice_model}
        row["seconds"] = time.perf_counter() - started
        if assessment.gives_advice and year + 1 in surveys.index:
            row["error"] = abs(np.log(forecast(assessment) / surveys[year + 1]))
            row["naive"] = abs(np.log(surveys[year] / surveys[year + 1]))
        if year == surveys.index[-1] and row["advice"] and (spict := folder / "expected_spict.csv").exists():
            row["b_over_bmsy"] = assessment.series("b_over_bmsy")["estimate"].iloc[-1]
            row["spict"] = pd.read_csv(spict)["b_over_bmsy"].iloc[-1]
        print(year, *row.values(), file=sys.stderr)
        yield row


rows = pd.DataFrame([row for folder in FOLDERS for row in years_of(folder)])
by_stock = rows.groupby("stock", sort=False).agg(
    years=("advice", "size"),
    **{name: (name, "mean") for name in ("advice", "error", "naive", "b_over_bmsy", "spict")},
)
print(by_stock.round(3).to_string())
report(f"Share of {len(rows)} as-of years that give advice", 100 * rows["advice"].mean(), "%", "95")
report("Forecast error over that of the last survey", rows["error"].mean() / rows["naive"].mean(), "")
for model, seconds in rows.groupby("model")["seconds"].median().items():
    report(f"Median time to advice from {model}, with any fits that failed before it", seconds, "s")
