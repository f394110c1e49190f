"""``assessment.results``: the fits, their checks and their estimates."""

from typing import Literal

import numpy as np
import pandas as pd

from shrimp.delay_difference.model.fitting import ModelFit
from shrimp.language import english, say, say_for, translated
from shrimp_book.charts import maps
from shrimp_book.charts.series import by_stratum, scaled, time_series
from shrimp_book.charts.theme import Chart
from shrimp_book.formats import decimals, in_sentence, percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference import biology, models, priors, production
from shrimp_book.report.shared.sentences import exploitation, latest, lines_shown, no_advice
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.report.tables import headed
from shrimp_book.studies.delay_difference.model_validation import ModelValidation
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_KNOT_MAPS = {
    "biomass": ("biomass_kg_km2", english("Biomass (kg/km²)")),
    "recruits": ("recruits_kg_km2", english("Recruits (kg/km²)")),
}


class Results:
    """The estimates. Charts show every model that passed its checks, and sentences the one behind the advice.

    >>> assessment.results.biomass().finding
    """

    def __init__(self, study: DelayDifferenceStudy) -> None:
        self._study, self._data = study, study.data

    def assumptions(self) -> str:
        """A paragraph on what is fixed, and on the prior for what is not."""
        return models.assumptions(self._study)

    def unobserved_years(self) -> str:
        """A sentence on the years in which the model sees no survey."""
        return models.unobserved_years(self._study)

    def checks(self, *, of: dict[str, ModelFit] | None = None) -> Analysis:
        """Each fit's checks, with a paragraph on its warnings and failures. ``of`` gives other fits, by name."""
        return models.check_analysis(of or self._study.fits())

    def parameters(self, *, of: dict[str, ModelFit] | None = None) -> dict[str, Analysis]:
        """The parameters of each model that passed its checks, by the model's name."""
        fits = of or self._study.fits()
        return {name: models.parameter_analysis(fit) for name, fit in fits.items() if fit.converged}

    def priors(self) -> Analysis:
        """Why any model has weak priors, with each prior beside its estimate for the first that does."""
        return priors.beside_estimates(self._study)

    def other_priors(self) -> Analysis:
        """The status from the model behind the advice, under other weak priors."""
        table = priors.under_others(self._study)
        return Analysis(finding=priors.effect(table), table=table)

    def cross_check(self) -> Analysis:
        """The state-space production model beside the one behind the advice. Raises Unavailable if it fails."""
        return production.cross_check(self._study)

    def source(self) -> str:
        """A sentence on which model the text quotes, or on why there is no advice."""
        fit = self._study.fit()
        if not fit.converged:
            return no_advice(fit)
        return say("Numbers in the text are {model}'s.", model=in_sentence(fit.label))

    def biomass(self) -> Analysis:
        """Total biomass beside the survey's."""
        return self._beside_survey("biomass_t", NOUNS["biomass_t"], say("Biomass (t)"), height=190)

    def by_stratum(self) -> Analysis:
        """Each stratum's biomass from SEAM, from TLM fitted to it alone, and from the survey."""
        lines = biomass_by_stratum(self._study)
        chart = by_stratum(lines, say("Biomass (t)"), self._data.stratum_series())
        return Analysis(table=stacked(lines), chart=chart)

    def recruits(self) -> Analysis:
        """Recruit biomass beside the survey's, from the first year in which it was surveyed."""
        noun = say_for("with its article", "recruit biomass")
        return self._beside_survey("recruits_t", noun, say("Recruit biomass (t)"), height=220)

    def _beside_survey(self, quantity: str, noun: str, y_title: str, height: int) -> Analysis:
        lines, survey = across_models(self._study, quantity), self._data.index_series(quantity)
        chart = time_series(lines, y_title, survey=survey, ribbons=1, height=height)
        if not self._study.gives_advice:
            return Analysis(chart=chart, legend=lines_shown(lines))
        table = self._study.informed_series(quantity)
        return Analysis(finding=latest(noun, table), table=table, chart=chart, legend=lines_shown(lines))

    def mortality(self) -> Analysis:
        """Instantaneous natural mortality in the year up to each survey."""
        lines = across_models(self._study, "natural_mortality")
        return Analysis(
            finding=mortality(self._study.fit()),
            table=self._study.informed_series("natural_mortality"),
            chart=time_series(lines, say("Natural mortality (per year)"), ribbons=1, height=150),
            legend=lines_shown(lines),
        )

    def biology(self) -> Analysis:
        """Whether growth and natural mortality are plausible. Raises Unavailable without a delay-difference fit."""
        return biology.analysis(self._study)

    def exploitation(self) -> Analysis:
        """Each year's catch over the same year's biomass."""
        rates, advice = self._study.series("exploitation"), self._study.settings.advice
        limit = advice.removal_reference if advice.removal_basis == "biomass" else None
        lines = {name: scaled(rows, 100) for name, rows in across_models(self._study, "exploitation").items()}
        levels = {say("Removal reference"): limit and 100 * limit}
        chart = time_series(lines, say("Exploitation (%)"), levels=levels, ribbons=1, height=150)
        return Analysis(finding=exploitation(rates), table=rates, chart=chart, legend=lines_shown(lines))

    def yearly(self) -> pd.DataFrame:
        """The estimates side by side, a row for each year."""
        return headed(
            yearly_estimates(self._study).dropna(axis=1, how="all"),
            year=say("Year"),
            biomass_t=say("Biomass (t)"),
            lower_t=say("Lower (t)"),
            upper_t=say("Upper (t)"),
            ssb_t=say("SSB (t)"),
            recruits_t=say("Recruits (t)"),
            natural_mortality=(say("Natural mortality"), decimals(2)),
            exploitation=(say("Exploitation"), lambda rate: percent(rate, 1)),
        )

    def by_knot(self) -> pd.DataFrame:
        """SEAM's densities and exploitation, by year and knot."""
        return self._study.knot_estimates()

    def density_maps(self, group: Literal["biomass", "recruits"] = "biomass") -> Chart:
        """A map of SEAM's density at each knot, for each year."""
        column, title = _KNOT_MAPS[group]
        return self._knot_maps(self._informed(self.by_knot(), group), column, translated(title))

    def exploitation_maps(self) -> Chart:
        """A map of each survey year's catch over SEAM's biomass."""
        title = say("Catch as a share of biomass (%)")
        return self._knot_maps(self.by_knot(), "exploitation_pct", title, scale="sqrt")

    def field_maps(self, group: Literal["biomass", "recruits"] = "biomass") -> Chart | None:
        """A map of SEAM's process errors for each year, or None if its Laplace fit failed."""
        if "seam" not in self._study.tested_models:
            return None
        errors = ModelValidation(self._study, "seam").process_errors
        rows = self._informed(errors[errors["group"] == group.title()], group)
        return self._knot_maps(rows, "error", say("Log process error"), scale="diverging")

    def _knot_maps(self, rows: pd.DataFrame, column: str, title: str, **options: str) -> Chart:
        outlines, crs = self._data.knot_outlines, self._study.stock.crs
        return maps.knot_maps(outlines, rows, column, title, crs=crs, **options)

    def _informed(self, rows: pd.DataFrame, group: str) -> pd.DataFrame:
        return rows[rows["year"].isin(self._study.informed_series(f"{group}_t", "seam")["year"])]


def mortality(fit: ModelFit) -> str:
    # No step leads into the first year.
    rates = pd.Series(fit.estimate("natural_mortality"), fit.years).iloc[1:]
    last = {"rate": rates.iloc[-1], "loss": percent(1 - np.exp(-rates.iloc[-1]))}
    if "log_m0" in fit.fixed and np.ptp(rates) < 1e-6:
        return say("Natural mortality is fixed at {rate:.2f}, a loss of {loss} a year.", **last)
    if np.ptp(rates) < 0.005:
        return say(
            "Natural mortality is estimated at {rate:.2f}, a loss of {loss} a year, and the data show no "
            "variation between years.",
            **last,
        )
    return say(
        "Natural mortality in {year} is estimated at {rate:.2f}, a loss of {loss} a year. It was highest in "
        "{worst_year} ({highest:.2f}).",
        year=fit.years[-1],
        worst_year=rates.idxmax(),
        highest=rates.max(),
        **last,
    )


def yearly_estimates(study: DelayDifferenceStudy) -> pd.DataFrame:
    """The advice model's series side by side, without the values that no data inform."""
    biomass = study.series("biomass_t").set_index("year")
    table = biomass[["estimate", "lower", "upper"]].set_axis(["biomass_t", "lower_t", "upper_t"], axis=1)
    for quantity in ("ssb_t", "recruits_t", "natural_mortality", "exploitation"):
        table[quantity] = study.informed_series(quantity).set_index("year")["estimate"]
    return table.reset_index()


def across_models(study: DelayDifferenceStudy, quantity: str) -> dict[str, pd.DataFrame]:
    """A series from each model that passed its checks, the advice model's first."""
    passed = [name for name, fit in study.fits().items() if fit.converged]
    passed.sort(key=lambda name: name != study.advice_model)
    return {in_sentence(study.fit(name).label): study.informed_series(quantity, name) for name in passed}


def biomass_by_stratum(study: DelayDifferenceStudy) -> dict[str, dict[str, pd.DataFrame]]:
    """For each stratum, SEAM's total and that of TLM fitted to it alone, where they passed their checks."""
    seam, separate = study.fits().get("seam"), study.stratum_fits()
    series: dict[str, dict[str, pd.DataFrame]] = {name: {} for name in study.data.strata}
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
