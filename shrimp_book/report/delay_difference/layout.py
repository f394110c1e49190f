"""Results of the delay-difference report arranged for reading."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import expit

from shrimp.delay_difference.model.fitting import ModelFit
from shrimp.delay_difference.model.parameters import MEANINGS
from shrimp.language import english, joined, own_words, say, translated
from shrimp_book.formats import capitalised, in_sentence
from shrimp_book.report.tables import wide

if TYPE_CHECKING:
    from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


def checks(fits: dict[str, ModelFit]) -> pd.DataFrame:
    """Checks by model, as pass, warn or fail."""
    results = pd.DataFrame(
        {name: {check.name: check.status for check in fit.checks} for name, fit in fits.items()}
    )
    results.index = [capitalised(translated(name)) for name in results.index]
    return results.rename(columns=str.upper).rename_axis(english("Check")).reset_index()


def parameters(fit: ModelFit) -> pd.DataFrame:
    table = fit.parameters()
    natural = np.where(
        table["name"].str.startswith("logit"), expit(table["estimate"]), np.exp(table["estimate"])
    )
    return table.assign(meaning=table["name"].map(MEANINGS), natural=natural)


def yearly_estimates(assessment: DelayDifferenceStudy) -> pd.DataFrame:
    """The advice model's series side by side, without the values that no data inform."""
    biomass = assessment.series("biomass_t").set_index("year")
    table = biomass[["estimate", "lower", "upper"]].set_axis(["biomass_t", "lower_t", "upper_t"], axis=1)
    for quantity in ("ssb_t", "recruits_t", "natural_mortality", "exploitation"):
        table[quantity] = assessment.informed_series(quantity).set_index("year")["estimate"]
    return table.reset_index()


def across_models(assessment: DelayDifferenceStudy, quantity: str) -> dict[str, pd.DataFrame]:
    """A series from each model that passed its checks, the advice model's first."""
    passed = [name for name, fit in assessment.fits().items() if fit.converged]
    passed.sort(key=lambda name: name != assessment.advice_model)
    return {
        in_sentence(assessment.fit(name).label): assessment.informed_series(quantity, name) for name in passed
    }


def biomass_by_stratum(assessment: DelayDifferenceStudy) -> dict[str, dict[str, pd.DataFrame]]:
    """For each stratum, SEAM's total and that of TLM fitted to it alone, where they passed their checks."""
    seam, separate = assessment.fits().get("seam"), assessment.stratum_fits()
    series: dict[str, dict[str, pd.DataFrame]] = {name: {} for name in assessment.data.strata}
    for name, lines in series.items():
        if seam and seam.converged:
            lines["SEAM"] = seam.series(f"biomass_t[{name}]")
        if name in separate and separate[name].converged:
            lines["TLM"] = separate[name].series("biomass_t")
    return series


def stacked(by_stratum: dict[str, dict[str, pd.DataFrame]]) -> pd.DataFrame:
    """Series by stratum and model as one long table."""
    parts = [
        rows.assign(stratum=name, model=model)
        for name, lines in by_stratum.items()
        for model, rows in lines.items()
    ]
    columns = ["stratum", "model", "year", "estimate", "lower", "upper"]
    return pd.concat(parts)[columns] if parts else pd.DataFrame(columns=columns)


def yearly_losses(assessment: DelayDifferenceStudy) -> pd.DataFrame:
    """Natural mortality as the percentage that dies in a year, which compares with exploitation."""
    series = assessment.informed_series("natural_mortality")
    return series[["year"]].assign(estimate=100 * (1 - np.exp(-series["estimate"])))


def growth_rates(assessment: DelayDifferenceStudy, rate: str) -> pd.DataFrame:
    """The measured ``g`` or ``g_recruits``: years by the whole stock and, if they differ, its strata."""
    data = assessment.data
    rates = pd.DataFrame(
        {
            say("Stratum {name}", name=name): table[rate]
            for name, table in data.measured_growth_by_stratum.items()
        }
    )
    whole = data.measured_growth[rate].rename(say("Whole stock")).to_frame()
    return whole.join(rates) if (rates.nunique(axis=1) > 1).any() else whole


def sectors(table: pd.DataFrame) -> pd.DataFrame:
    """A column for each sector's TAC and catch, and for its catch in each area."""
    withheld = table.groupby("year")["withheld"].any()
    table = table.reindex(columns=["year", "sector", "area", "tac_t", "catch_t"])
    places = [
        joined((own_words(str(name)) for name in names if pd.notna(name)), ", ")
        for names in zip(table["sector"], table["area"], strict=True)
    ]
    long = pd.concat(
        table.assign(column=[say(heading, sector=place) for place in places], tonnes=table[name])
        for name, heading in (("tac_t", english("{sector} TAC")), ("catch_t", english("{sector} catch")))
    )
    shown = wide(long.sort_values("sector", kind="stable"), "year", "column", "tonnes")
    return shown.dropna(axis=1, how="all").join(withheld, on="year")


def growth_table(assessment: DelayDifferenceStudy) -> pd.DataFrame:
    """The rates that the models use, by stratum and year."""
    return pd.concat(assessment.data.growth_by_stratum, names=["stratum", "year"]).reset_index()


def licences(table: pd.DataFrame) -> pd.DataFrame:
    """Years by fleets, each cell as 'active vessels (licences)'."""
    issued = table.get("licences", pd.Series(np.nan, table.index)).map(" ({:.0f})".format, na_action="ignore")
    cells = table["active_vessels"].astype(str) + issued.astype("str").fillna("")
    return wide(table.assign(fleet=table["fleet"].map(own_words), cell=cells), "year", "fleet", "cell")


def numbers_at_age(modes: pd.DataFrame) -> pd.DataFrame:
    """Millions by year and age. Ages from the fourth on are pooled, since old modes overlap too much to separate."""
    aged = modes.dropna(subset="age")
    oldest = int(aged.groupby("year")["age"].min().median()) + 3
    table = aged.pivot_table(
        index="year", columns=aged["age"].clip(upper=oldest), values="millions", aggfunc="sum"
    )
    table.columns = [say("Age {age}", age=f"{age:.0f}{'+' * (age == oldest)}") for age in table.columns]
    return table.assign(**{say("Modes"): modes.groupby("year").size()}).reset_index()


def length_weight_summary(fits: pd.DataFrame) -> pd.DataFrame:
    """The medians over years of each stratum's fits."""
    by_stratum = fits.groupby("stratum")
    medians = by_stratum[["b", "depth_slope", "field_sd", "residual_sd"]].median()
    return medians.assign(years=by_stratum.size(), weighed=by_stratum["weighed"].sum()).reset_index()
