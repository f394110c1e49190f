"""What this report brings to the discussion."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import pandas as pd

from shrimp.advice import budget
from shrimp.delay_difference.settings import Advice
from shrimp.errors import InputError
from shrimp.inference.result import by_year
from shrimp.language import english, joined, listed, say, say_for
from shrimp_book.formats import capitalised, year_ranges
from shrimp_book.report.delay_difference import biology
from shrimp_book.report.delay_difference.status import faults
from shrimp_book.report.shared import trends
from shrimp_book.report.shared.discussion import Evidence, View
from shrimp_book.studies.delay_difference.reference_points_steps import ReferenceSteps
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_MOST_WITHHELD = 2  # of the five years; with more, the catch's part could not be told
_REASONS = {
    "seam": english(
        "SEAM gives the advice because it takes each catch from the place where it was made. The framework preferred "
        "it for that reason, and because its past estimates were revised less {{cite:p}}`mcdonald2025`."
    ),
    "tlm": english(
        "TLM gives the advice because it is the fullest model that these data allow. It weighs every tow, but cannot "
        "see where the stock is fished."
    ),
    "sdd": english(
        "SDD gives the advice because the survey is known only as yearly totals, and the other models need its tows."
    ),
    "state-space": english(
        "A production model gives the advice because a delay-difference model needs a recruit index and growth rates."
    ),
}


def evidence(study: DelayDifferenceStudy) -> Evidence:
    model_reason = say(_REASONS[study.advice_model])
    if study.advice_model != study.models[0]:
        model_reason = say(
            "{model} gives the advice because it was chosen for this stock.", model=study.fit().label
        )
    lrp_reason = say(
        "That is the framework's rule {{cite:p}}`mcdonald2025`. It lets the highest estimate stand for the unfished "
        "stock, because limits from simulated yields depended more on their assumptions than on the data."
    )
    steps, note = _budget(study)
    areas, areas_note = _strata(study)
    return Evidence(
        model_reason=model_reason,
        lrp_reason=lrp_reason if study.adopted()[0] == Advice().lrp else "",
        budget=steps,
        budget_note=note,
        areas=areas,
        areas_note=areas_note,
        other_views=lambda: list(other_views(study)),
        other_limits=partial(_sound_limits, study),
    )


def _budget(study: DelayDifferenceStudy) -> tuple[pd.DataFrame, str]:
    """A withheld catch is left in the remainder, so that no term leads back to it."""
    fit, shown_t = study.fit(), study.public_catch.total
    recent = shown_t.loc[study.status().year - budget.RECENT_YEARS : study.status().year - 1]
    hidden, note = recent.index[recent.isna()], ""
    catch_t = shown_t.mask(shown_t.index.isin(hidden) & (len(hidden) <= _MOST_WITHHELD), 0)
    if len(hidden):
        note = say(
            "The catch that followed the survey of {years} is withheld, and is counted in the last term.",
            years=year_ranges(hidden),
        )
    if biology.faults(study):
        note = joined(
            [note, say("The model's biology is implausible, so its division of the natural terms is too.")]
        )
    biomass_t = by_year(fit, "biomass_t")
    if study.uses_production:
        return budget.of_production(biomass_t, catch_t), note
    recruits_t, mortality = by_year(fit, "recruits_t"), by_year(fit, "natural_mortality")
    return budget.of_delay_difference(biomass_t, catch_t, recruits_t, study.data.growth, mortality), note


def _strata(study: DelayDifferenceStudy) -> tuple[dict[str, pd.Series], str]:
    if not study.stock.has("tows"):
        return {}, ""
    if study.advice_model == "seam":
        series, note = {name: study.series(f"biomass_t[{name}]") for name in study.data.strata}, ""
    else:
        series, note = (
            study.data.stratum_series(),
            say("These are the survey's own estimates, and so are noisy."),
        )
    return {
        say_for("with its article", "stratum {name}", name=name): trends.by_year(rows)
        for name, rows in series.items()
    }, note


def other_views(study: DelayDifferenceStudy) -> Iterator[View]:
    for name, fit in study.fits().items():
        if name != study.advice_model and fit.converged:
            with suppress(InputError):  # the adopted rule may not apply to another model's series
                status = study.status(fit)
                note = capitalised(listed(faults(study, fit)))
                yield View(fit.label, status.value, status.value / status.lrp, status.p_above_lrp, note)


def _sound_limits(study: DelayDifferenceStudy) -> list[float]:
    """The lowest estimate is left out if it is the last one, which no stock can be above."""
    table = ReferenceSteps(study).candidates().query("note == '' and not adopted")
    is_itself = (table["rule"] == "lowest") & (table["level_t"] >= study.status().value * (1 - 1e-9))
    return table["level_t"][~is_itself].tolist()
