"""``assessment.results``: the fits, their checks and their estimates."""

from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from shrimp.delay_difference.model.fitting import ModelFit
from shrimp.language import english, joined, listed, say, say_count, say_for, translated
from shrimp_book.charts import maps
from shrimp_book.charts.series import by_stratum, scaled, time_series, with_withheld
from shrimp_book.charts.theme import Chart
from shrimp_book.formats import decimals, estimate, in_sentence, literal, number, percent, short
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference import biology, models, priors, production
from shrimp_book.report.shared.findings import concentration
from shrimp_book.report.shared.sentences import exploitation, latest, lines_shown, no_advice
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.report.tables import Heading, headed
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

    def by_model(self) -> Analysis:
        """The last year's estimates from each model that passed its checks, and where they depart from the first's."""
        return last_year_by_model(self._study)

    def biomass(self) -> Analysis:
        """Total biomass beside the survey's."""
        return self._beside_survey("biomass_t", NOUNS["biomass_t"], say("Biomass (t)"), height=190)

    def by_stratum(self) -> Analysis:
        """Each stratum's biomass from SEAM, from TLM fitted to it alone, and from the survey."""
        lines = biomass_by_stratum(self._study)
        chart = by_stratum(lines, say("Biomass (t)"), self._data.stratum_series())
        table = stacked(lines)
        return Analysis(finding=strata_apart(table), table=table, chart=chart)

    def recruits(self) -> Analysis:
        """Recruit biomass beside the survey's, from the first year in which it was surveyed."""
        noun = say_for("with its article", "recruit biomass")
        return self._beside_survey("recruits_t", noun, say("Recruit biomass (t)"), height=220)

    def _beside_survey(self, quantity: str, noun: str, y_title: str, height: int) -> Analysis:
        lines, survey = across_models(self._study, quantity), self._data.index_series(quantity)
        draw, legend = partial(time_series, lines, y_title, ribbons=1, height=height), lines_shown(lines)
        if not self._study.gives_advice:
            return Analysis(chart=draw(survey=survey), legend=legend)
        fit, table = self._study.fit(), self._study.informed_series(quantity)
        log_q = fit.theta.get("log_q_R" if quantity == "recruits_t" else "log_q_I", 0.0)
        if log_q:  # or the points would lie on another scale than the lines
            survey = survey.assign(**(survey[["estimate", "lower", "upper"]] / np.exp(log_q)))
            divided = say(
                "The survey's estimates are divided by {model}'s catchability, {value}.",
                model=fit.label,
                value=number(np.exp(log_q), 2),
            )
            legend = f"{legend} {divided}"
        return Analysis(finding=latest(noun, table), table=table, chart=draw(survey=survey), legend=legend)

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
        lines = {
            name: exploitation_line(self._study, rows)
            for name, rows in across_models(self._study, "exploitation").items()
        }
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

    def concentration(self) -> str:
        """A sentence on how much of SEAM's biomass lies on the richest ground."""
        densities = self.by_knot().pivot(index="year", columns="knot", values="biomass_kg_km2")
        areas_km2 = self._data.knots.table().set_index("knot")["area_km2"]
        return concentration(densities, areas_km2[densities.columns].to_numpy())

    def density_maps(self, group: Literal["biomass", "recruits"] = "biomass") -> Chart:
        """A map of SEAM's density at each knot, for each year."""
        column, title = _KNOT_MAPS[group]
        densities = self.by_knot().drop(columns="withheld")  # only the catch is
        return self._knot_maps(self._informed(densities, group), column, translated(title))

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

    def lasting_errors(self) -> str:
        """A sentence on the knots whose biomass errors keep one sign. Empty if SEAM's Laplace fit failed."""
        if "seam" not in self._study.tested_models:
            return ""
        errors = ModelValidation(self._study, "seam").process_errors.query("group == 'Biomass'")
        gains = (errors["error"] > 0).groupby(errors["knot"]).mean()
        if not (knots := [literal(knot) for knot in gains.index[(gains - 0.5).abs() >= 0.3]]):
            return say("At no knot do the errors in biomass keep one sign in four years out of five.")
        return say_count(
            "The errors in biomass keep one sign in four years out of five at knot {knots}.",
            "The errors in biomass keep one sign in four years out of five at knots {knots}.",
            len(knots),
            knots=listed(knots),
        )

    def _knot_maps(self, rows: pd.DataFrame, column: str, title: str, scale: str = "log") -> Chart:
        outlines, stock = self._data.knot_outlines, self._study.stock
        rows = rows.assign(stratum=rows["knot"].map(self._data.knots.table().set_index("knot")["stratum"]))
        return maps.knot_maps(outlines, rows, column, title, scale, stock.crs, stock.polygons, say("Knot"))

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
    if round(rates.max(), 2) == round(rates.iloc[-1], 2):
        return say(
            "Natural mortality in {year} is estimated at {rate:.2f}, a loss of {loss} a year, which is as high as it "
            "has been.",
            year=fit.years[-1],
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
    table.attrs["withheld_years"] = {"exploitation": _withheld_years(study)}
    return table.reset_index()


def exploitation_line(study: DelayDifferenceStudy, rates: pd.DataFrame) -> pd.DataFrame:
    """In percent, with a mark for each year whose catch is withheld."""
    return with_withheld(scaled(rates, 100), _withheld_years(study))


def _withheld_years(study: DelayDifferenceStudy) -> list[int]:
    history = study.shown_catch
    return history.loc[history["withheld"] & history["year"].isin(study.data.years), "year"].tolist()


def across_models(study: DelayDifferenceStudy, quantity: str) -> dict[str, pd.DataFrame]:
    """A series from each model that passed its checks, the advice model's first."""
    passed = [name for name, fit in study.fits().items() if fit.converged]
    passed.sort(key=lambda name: name != study.advice_model)
    return {in_sentence(study.fit(name).label): study.informed_series(quantity, name) for name in passed}


def last_year_by_model(study: DelayDifferenceStudy) -> Analysis:
    columns: dict[str, tuple[str, Heading]] = {
        "biomass_t": (say("biomass"), (say("Biomass (t)"), short)),
        "recruits_t": (say_for("with its article", "recruit biomass"), (say("Recruits (t)"), short)),
        "natural_mortality": (
            say_for("with its article", "natural mortality"),
            (say("Natural mortality"), decimals(2)),
        ),
    }
    estimates, apart = {}, dict[str, list[str]]()
    for quantity, (noun, _) in columns.items():
        lines = across_models(study, quantity)
        last = pd.concat(lines).query(f"year == {study.year}").droplevel(1).reindex(list(lines))
        estimates[quantity], first, others = last["estimate"], last.iloc[0], last["estimate"].iloc[1:]
        # Rounded, since a fixed quantity has an interval of no width.
        outside = others[((others - first["upper"]).round(6) > 0) | ((first["lower"] - others).round(6) > 0)]
        for model in outside.index:
            apart.setdefault(model, []).append(noun)
    table = pd.DataFrame(estimates).rename_axis("model").reset_index()
    values = {"year": study.year, "model": table["model"].iloc[0]}
    finding = say("For {year}, the other estimates all lie within {model}'s 95% intervals.", **values)
    if apart:
        sentence = english("For {year}, **{other} lies outside {model}'s 95% interval** for {quantities}.")
        finding = joined(
            say(sentence, other=name, quantities=listed(apart[name]), **values) for name in apart
        )
    headings = {name: heading for name, (_, heading) in columns.items()}
    return Analysis(finding=finding, table=headed(table, model=say("Model"), **headings))


def strata_apart(table: pd.DataFrame) -> str:
    """Where the two models differ most in the last year. ``table`` is from ``stacked``."""
    last = table[table["year"] == table["year"].max()].pivot(
        index="stratum", columns="model", values="estimate"
    )
    last = last.reindex(columns=["SEAM", "TLM"]).dropna()
    if last.empty:
        return ""
    gaps = np.log(last["TLM"] / last["SEAM"]).abs()
    if gaps.max() < 0.1:
        return say("In the last year the two are within about 10% of each other wherever both were fitted.")
    return say(
        "In the last year the two differ most in stratum {name}, where SEAM gives {seam} t and TLM {tlm} t.",
        name=literal(gaps.idxmax()),
        seam=estimate(last["SEAM"][gaps.idxmax()]),
        tlm=estimate(last["TLM"][gaps.idxmax()]),
    )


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
