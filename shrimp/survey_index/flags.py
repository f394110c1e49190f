"""Red flags: series that are watched beside the LRP, and raise concern when they are in their worst third."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shrimp.advice import colours
from shrimp.errors import Unavailable
from shrimp.inference.parallel import in_parallel
from shrimp.language import own_words, say, say_for
from shrimp.survey_index.checks import MIN_CATCHES
from shrimp.survey_index.data import IndexData, SurveyFit, model_inputs
from shrimp.survey_index.design import design_fit
from shrimp.survey_index.fitting import fit_families, ranked


@dataclass(frozen=True)
class Flag:
    """``limit`` bounds the reference period's worst third. It and ``raised`` are None if the period is too short."""

    label: str
    unit: str
    series: pd.DataFrame
    limit: float | None
    raised: bool | None
    high_is_good: bool = True


def taxon(name: str) -> str:
    return say_for("without an article", "eggs") if name == "eggs" else own_words(name.replace("_", " "))


def predator_density(data: IndexData, name: str) -> pd.Series:
    """Fish in one tow are of one size, so their mean weight says whether they could eat a fishable shrimp."""
    density, smallest_kg = data.tows[f"{name}_kg_km2"], data.settings.red_flags.predators[name].min_mean_kg
    if smallest_kg is None:
        return density
    numbers = data.tows[f"{name}_n_km2"]
    return density.mask(density < smallest_kg * numbers, 0).mask(numbers.isna() & (density > 0))


def fit_taxa(data: IndexData, egg_family: str) -> dict[str, SurveyFit | str]:
    """Of each predator, and ``eggs`` in billions. Where there is too little to fit, the reason stands instead."""
    predators = data.settings.red_flags.predators

    def fit(name: str) -> SurveyFit | str:
        density = data.tows["eggs_km2"] / 1e6 if name == "eggs" else predator_density(data, name)
        if (density > 0).sum() < MIN_CATCHES:
            return say("fewer than {fewest} tows caught any", fewest=MIN_CATCHES)
        if data.is_design_based:
            return design_fit(data.covered(data.raised(density)))
        family = egg_family if name == "eggs" else predators[name].family
        best = ranked(fit_families(data, model_inputs(data, density), family))[0]
        return replace(best, surveyed=tuple(data.tows["year"][density.notna()].unique()))

    names = [*predators, "eggs"] if "eggs_km2" in data.tows else list(predators)
    return dict(zip(names, in_parallel(fit, names), strict=True))


def yearly_draws(data: IndexData, fits: dict[str, SurveyFit | str]) -> list[pd.DataFrame]:
    """The parts for ``running_mean``. A year in which the tows recorded none counts as zero."""
    parts, count, seed = [], data.settings.advice.draws, data.settings.seed
    for number, (name, fit) in enumerate(fits.items()):
        if isinstance(fit, str) or not fit.converged:
            reason = fit if isinstance(fit, str) else say("its index failed its checks")
            raise Unavailable(say("for {taxon}, {reason}", taxon=taxon(name), reason=reason))
        values = np.vstack([fit.estimate("index"), fit.draws(count, seed + number)["index"]])
        parts.append(pd.DataFrame(values.T, fit.years).reindex(list(fit.surveyed), fill_value=0))
    return parts


def running_mean(parts: list[pd.DataFrame], years: int) -> pd.DataFrame:
    """Of the sum of ``parts``, whose rows are years and whose columns are the estimate and then its draws.

    A mean needs every one of its years, from every part.
    """
    span = pd.RangeIndex(min(part.index.min() for part in parts), max(part.index.max() for part in parts) + 1)
    total = pd.DataFrame(sum(part.reindex(span).to_numpy() for part in parts), span)
    means = total.rolling(years).mean().dropna()
    if means.empty:
        raise Unavailable(say("no {years} years in a row were surveyed", years=years))
    lower, upper = np.quantile(means.iloc[:, 1:], [0.025, 0.975], axis=1)
    return means[0].rename_axis("year").reset_index(name="estimate").assign(lower=lower, upper=upper)


def flag(data: IndexData, label: str, unit: str, series: pd.DataFrame, high_is_good: bool) -> Flag:
    """The years that missed too much ground do not help to set the limit."""
    values, period = series.set_index("year")["estimate"], data.settings.advice.reference_years
    bounds = colours.limits(values.drop(list(data.missed_years), errors="ignore"), period)
    colour = colours.colours(values, bounds, high_is_good).iloc[-1]
    if pd.isna(colour):
        return Flag(label, unit, series, None, None, high_is_good)
    limit = bounds[0] if high_is_good else bounds[1]
    return Flag(label, unit, series, limit, colour == "red", high_is_good)
