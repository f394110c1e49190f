"""The closed loop on real stocks: its time, each stock's rate beside its real fishing, and the size of its stresses.

The test is a capped rule's trial at three productivities, and the search for the stock's rate.
With `--stresses`, every past year is assessed too, which takes some minutes.
"""

import sys
import time

import numpy as np
import pandas as pd
from measure import REFERENCE, report
from real_series import FOLDERS, past_assessments

from shrimp import Assessment, advice
from shrimp.advice import closed_loop, outlook

BEFORE_THEIR_FALL = [(REFERENCE / name, 2015) for name in ("anticosti", "sept-iles")]
RECENT_YEARS = FALL_YEARS = 5


def name_of(folder):
    return folder.relative_to(REFERENCE).as_posix()


def tested(assessment):
    future, status, present_t = assessment.future, assessment.status(), assessment.harvest.present_t
    points = [{"at": "lrp", "rate": 0}, {"at": status.usr or 2 * status.lrp, "rate": 0.1}]
    started = time.perf_counter()
    tac = advice.tac(future, {"points": points, "max_change": 0.15}, last_t=present_t)
    advice.try_rule(future, tac, present_t)
    removal = advice.removal_reference(future, tac=tac)
    rate = removal.rate
    trial_s = time.perf_counter() - started
    rates = removal.sensitivity.set_index("assumption")["rate"]
    removal.trade_off  # noqa: B018
    whole_s = time.perf_counter() - started
    fished = assessment.managed.past_rates()["rate"]
    return {
        "times_lrp": status.value / status.lrp,
        "rate_pct": np.nan if rate is None else 100 * rate,
        "recent_pct": 100 * rates["recent"],
        "fished_lately_pct": 100 * fished.tail(RECENT_YEARS).mean(),
        "fished_pct": 100 * fished.mean(),
        "trial_s": trial_s,
        "whole_s": whole_s,
    }


def stresses(folder):
    """Each past estimate's log error, with and without that of its scale, and the next five years' yearly shortfall."""
    for then, outcomes, taken in past_assessments(folder):
        future, past = then.future, then.future.past.set_index("year")["estimate"]
        error, scale = (
            np.log(past.iloc[-1] / outcomes[then.year]),
            np.log(past.sum() / outcomes[past.index].sum()),
        )
        row = {"stock": name_of(folder), "year": then.year, "whole": error, "unscaled": error - scale}
        if len(taken) >= FALL_YEARS:
            later_t = outlook.surveys(future.dynamics["blended"], taken[:FALL_YEARS])[-1]
            expected = np.median(later_t * future.yardstick.share / future.yardstick.draws)
            found = outcomes[then.year + FALL_YEARS] / outcomes[then.year]
            row["shortfall"] = 1 - (found / expected) ** (1 / FALL_YEARS) if expected else np.nan
        yield row


cases = {
    (name_of(folder), year): Assessment(folder, year)
    for folder, year in [*((one, None) for one in FOLDERS), *BEFORE_THEIR_FALL]
}
cases["The simulated ESS", None] = Assessment("ess")
table = pd.DataFrame({(name, one.year): tested(one) for (name, _), one in cases.items() if one.has_outlook}).T
print(table.round(1).to_string())
report("The slowest test of a rule, with the stock's rate", table["trial_s"].max(), "s", "under 3")
report("The same, with all eight sensitivities and the trade-off", table["whole_s"].max(), "s")

if "--stresses" in sys.argv:
    rows = pd.DataFrame([row for folder in FOLDERS for row in stresses(folder)])
    worst = rows.groupby("stock")["shortfall"].max().dropna().sort_values()
    print(worst.round(2).to_string())
    pairs = rows.merge(rows.assign(year=rows["year"] + 1), on=["stock", "year"])
    report(
        "Mean of the three worst stocks' yearly shortfalls",
        worst.tail(3).mean(),
        "",
        f"{closed_loop.LASTING_FALL}",
    )
    for kind in ("whole", "unscaled"):
        report(f"SD of {len(rows)} past estimates' {kind} log errors", rows[kind].std(), "")
        report("Their correlation from year to year", pairs[f"{kind}_x"].corr(pairs[f"{kind}_y"]), "")
    print(
        f"The loop's own are {closed_loop.ERROR_SD} and {closed_loop.ERROR_CORRELATION}, besides the scale's."
    )
