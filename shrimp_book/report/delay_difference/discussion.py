"""What this report brings to the discussion."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from shrimp.advice import budget
from shrimp.delay_difference.settings import Advice
from shrimp.inference.result import by_year
from shrimp.language import english, joined, listed, say, say_count, say_for
from shrimp_book.formats import capitalised, percent, year_ranges
from shrimp_book.report.delay_difference import biology
from shrimp_book.report.delay_difference.status import faults, other_statuses
from shrimp_book.report.delay_difference.traffic_lights.lights import red_indicators
from shrimp_book.report.delay_difference.warming import warming_effect
from shrimp_book.report.shared import trends
from shrimp_book.report.shared.discussion import Evidence, View
from shrimp_book.studies.delay_difference.reference_points_steps import ReferenceSteps
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy
from shrimp_book.studies.delay_difference.traffic_lights_steps import TrafficSteps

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
        budget_note=joined([note, _surroundings(study)]),
        areas=areas,
        areas_note=areas_note,
        other_views=partial(_other_views, study),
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


def _surroundings(study: DelayDifferenceStudy) -> str:
    """What the other chapters have on the natural terms."""
    sentences = []
    if (rise := warming_effect(study).get("effect", 0)) > 0:
        sentences.append(
            say(
                "A trial fit links natural mortality to warm water, at {size} for each degree.",
                size=percent(np.expm1(rise)),
            )
        )
    if names := red_indicators(TrafficSteps(study), "ecosystem"):
        unfavourable = say_count(
            "The ecosystem is unfavourable in {names}, whose part in the change this split cannot measure.",
            "The ecosystem is unfavourable in {names}, whose part in the change this split cannot measure.",
            len(names),
            names=listed(names),
        )
        sentences.append(unfavourable)
    return joined(sentences)


def _strata(study: DelayDifferenceStudy) -> tuple[dict[str, pd.Series], str]:
    if not study.stock.has("tows"):
        return {}, ""
    if study.advice_model == "seam":
        series, note = {name: study.series(f"biomass_t[{name}]") for name in study.data.strata}, ""
    else:
        series = study.data.stratum_series()
        note = say("These are the survey's own estimates, and so are noisy.")
    return {
        say_for("with its article", "stratum {name}", name=name): trends.by_year(rows)
        for name, rows in series.items()
    }, note


def _other_views(study: DelayDifferenceStudy) -> Iterator[View]:
    for fit, status in other_statuses(study):
        note = capitalised(listed(faults(study, fit)))
        yield View(fit.label, status.value, status.value / status.lrp, status.p_above_lrp, note)


def _sound_limits(study: DelayDifferenceStudy) -> list[float]:
    """Not the analyst's own, which need not be limits, nor a lowest estimate that is the last one."""
    table = ReferenceSteps(study).candidates().query("note == '' and not adopted")
    is_itself = (table["rule"] == "lowest") & (table["level_t"] >= study.status().value * (1 - 1e-9))
    is_own = table["candidate"].isin(list(study.settings.advice.candidates))
    return table["level_t"][~(is_itself | is_own)].tolist()
