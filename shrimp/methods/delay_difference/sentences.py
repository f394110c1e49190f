"""Sentences of the delay-difference report whose numbers and verdicts are computed."""

from __future__ import annotations

import contextlib
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.advice.decisions import Projection
from shrimp.errors import InputError
from shrimp.methods.delay_difference.model.fitting import ModelFit
from shrimp.methods.delay_difference.model.parameters import field_range_km, field_sd
from shrimp.methods.delay_difference.ssb_forecast import FractionForecast
from shrimp.page.formats import (
    counted,
    fixed,
    listed,
    literal,
    number,
    p_is,
    percent,
    probability,
    year_ranges,
)
from shrimp.page.sentences import change, latest
from shrimp.survey.growth import GrowthCurve

if TYPE_CHECKING:
    from shrimp.methods.delay_difference.assessment import DelayDifference


_IN_FULL = {
    "sdd": "the model of yearly indices, SDD",
    "tlm": "the tow-level model, TLM",
    "seam": "the spatial model, SEAM",
}


def status_basis(assessment: DelayDifference) -> str:
    if assessment.status_quantity == "ssb_t" or assessment.settings.advice.basis:
        return ""
    return "Status is given on total biomass because the spawners' share of it is unknown."


def other_models(assessment: DelayDifference) -> str:
    """An interval leaves out the choice of model, which can matter more. Each is quoted with its own faults."""
    chances = []
    for name, fit in assessment.fits().items():
        if name != assessment.advice_model and fit.converged:
            with contextlib.suppress(InputError):  # the adopted rule may not apply to another model's series
                chance = probability(assessment.status(fit).p_above_lrp)
                chances.append(f"{chance} by {_IN_FULL.get(name, fit.label)}{_faults(assessment, fit)}")
    return f"For comparison, the chance of being above the LRP is {listed(chances)}." if chances else ""


def _faults(assessment: DelayDifference, fit: ModelFit) -> str:
    faults = []
    if fit.penalised or fit.plain_fault:
        faults.append("needs weak priors" if fit.penalised else "is degenerate")
    if any(check.name == "survey" and check.status != "pass" for check in fit.checks):
        faults.append("departs from the survey")
    checks = assessment.validation_checks(fit.model)
    if failed := [check.name.lower() for check in checks if check.status == "fail"]:
        faults.append(f"fails on {listed(failed)}")
    return f" (which {listed(faults)})" if faults else ""


def recruitment(assessment: DelayDifference) -> str:
    """With the survey's own change, where the model takes much of it for noise."""
    modelled = assessment.informed_series("recruits_t")
    text, survey = latest("recruit biomass", modelled), assessment.data.index_series("recruits_t").tail(2)
    if modelled.empty:
        return latest("the survey's recruit biomass", assessment.data.index_series("recruits_t"))
    if len(modelled) < 2 or survey["year"].tolist() != modelled["year"].tail(2).tolist():
        return text
    (before, after), (fitted_before, fitted_after) = survey["estimate"], modelled["estimate"].tail(2)
    if before > 0 and 2 / 3 < after / before * fitted_before / fitted_after < 3 / 2:
        return text
    return (
        f"{text} {change('The recruit survey itself', before, after)}, and the model puts the difference "
        "down to noise."
    )


def mortality(fit: ModelFit) -> str:
    rates = pd.Series(fit.estimate("natural_mortality"), fit.years).iloc[
        1:
    ]  # no step leads into the first year
    last = f"{rates.iloc[-1]:.2f}, a loss of {percent(1 - np.exp(-rates.iloc[-1]))} a year"
    if "log_m0" in fit.fixed and np.ptp(rates) < 1e-6:
        return f"Natural mortality is fixed at {last}."
    if np.ptp(rates) < 0.005:
        return f"Natural mortality is estimated at {last}, and the data show no variation between years."
    return (
        f"Natural mortality in {fit.years[-1]} is estimated at {last}. It was highest in {rates.idxmax()} "
        f"({rates.max():.2f})."
    )


def unobserved_years(assessment: DelayDifference) -> str:
    if assessment.uses_production:
        missed = set(assessment.data.years.tolist()) - set(assessment.data.index_series("biomass_t")["year"])
        return (
            f"There was no survey in {year_ranges(missed)}." if missed else "Every model year has a survey."
        )
    observations = assessment.model_inputs(assessment.advice_model).observations
    years = set(assessment.data.years.tolist())
    biomass, recruits = (
        years - set(observations.loc[observations["group"] == group, "year"]) for group in (0, 1)
    )
    gaps = [
        f"{what} in {year_ranges(gap)}" for what, gap in (("biomass", biomass), ("recruits", recruits)) if gap
    ]
    if not gaps:
        return "Both size groups were observed in every model year."
    return (
        f"The model has no observations of {', or of '.join(gaps)}. It carries the stock through such "
        "years by its dynamics alone."
    )


def sampling_gaps(index: pd.DataFrame) -> str:
    """What the swept-area index did about strata with one tow or none."""
    dropped = index["estimate"].isna()
    notes = {
        "missed too much of the stock to give an index": dropped,
        "missed a stratum, and the index is raised by the share that the missed ground usually holds": (
            ~dropped & (index["strata_missed"] > 0)
        ),
        "made only one tow in a stratum, whose variance is borrowed from the other strata and years": (
            ~dropped & (index["strata_with_one_tow"] > 0)
        ),
    }
    text = " ".join(
        f"In {year_ranges(index['year'][rows])} the survey {what}."
        for what, rows in notes.items()
        if rows.any()
    )
    return text or "Every stratum had at least two tows in every survey."


def catch_basis(assessment: DelayDifference) -> str:
    """Which kind of year the catches are in, and how they were placed."""
    stock, landings = assessment.stock, assessment.data.landings
    notes = []
    if not (stock.has("catch_history") or stock.has("logbooks")):
        notes.append(
            "No calendar-year catches were supplied, so exploitation rates use catches by survey year."
        )
    elif assessment.data.catch_source == "catch_history":
        notes.append(
            "No catches by survey year were supplied, so each calendar year's catch is taken to follow its survey."
        )
    if assessment.data.has_knots and "knot" not in landings:
        scale = "stratum" if "stratum" in landings else "year"
        notes.append(
            f"Landings are known only by {scale}, so SEAM spreads them over knots in proportion to "
            "survey biomass in that year and those around it."
        )
    return " ".join(notes)


def assumed_growth(measured: pd.DataFrame) -> str:
    used = measured.iloc[:-1]  # the last year's rates do not enter the fit
    gaps = [
        f"{group} in {year_ranges(used.index[used[rate].isna()])}"
        for rate, group in (("g", "the biomass"), ("g_recruits", "recruits"))
        if used[rate].isna().any()
    ]
    return (
        f"Growth is unknown for {', and for '.join(gaps)}. It is assumed to equal the other years' mean."
        if gaps
        else ""
    )


def reconciliation(table: pd.DataFrame, scaled: bool) -> str:
    compared = table.dropna(subset="difference_pct")
    if compared.empty:
        return "There are no official totals to compare the logbooks with."
    apart = compared["year"][compared["difference_pct"].abs() > 5]
    text = (
        f"The logbooks differ from the official totals by more than 5% in {year_ranges(apart)}."
        if len(apart)
        else (
            f"The logbooks are within 5% of the official totals in each of the {len(compared)} years that have both."
        )
    )
    return text + (
        " The models use them scaled to those totals." if scaled else " The models use them as they stand."
    )


def growth_curve(curve: GrowthCurve, longer_share: float) -> str:
    text = (
        f"The curve has $L_\\infty$ = {curve.asymptotic_mm:.1f} mm, $k$ = {curve.k:.3f} and $t_0$ = "
        f"{fixed(curve.t0, 2)}. "
        f"Of the shrimp in the survey, {percent(longer_share, 1)} are longer than $L_\\infty$."
    )
    return text + (
        " **The fit ran to a limit, so check the ages or supply a curve.**" if curve.at_limit else ""
    )


def ratio_to_survey(biomass: dict[str, pd.DataFrame], survey: pd.DataFrame, catchability: float) -> str:
    index = survey[survey["estimate"] > 0].set_index("year")["estimate"] / catchability
    ratios = [
        f"{(series.set_index('year')['estimate'] / index).median():.2f} for {model}"
        for model, series in biomass.items()
    ]
    return (
        f"The median ratio of model biomass to the survey's estimate is {listed(ratios)}." if ratios else ""
    )


def assumptions(assessment: DelayDifference) -> str:
    """What the settings fix, and the prior on what they do not."""
    model, fit = assessment.settings.model, assessment.fit()
    notes = [f"Here $q_I$ is fixed at {np.exp(fit.theta['log_q_I']):.3g}."]
    if "log_q_R" in fit.fixed:
        notes.append(f"$q_R$ is fixed at {np.exp(fit.theta['log_q_R']):.3g}.")
    else:
        bound, (a, b) = model.recruit_catchability_bound, model.recruit_catchability_beta
        notes.append(
            f"$q_R$ has a prior: its excess over {bound:g} follows a Beta({a:g}, {b:g}) distribution, so its most "
            f"likely value is {bound + (a - 1) / (a + b - 2):.2f}."
        )
    if model.natural_mortality is not None:
        notes.append(f"Natural mortality is fixed at {model.natural_mortality:g} in every year.")
    if model.fixed:
        notes.append(
            f"Also fixed: {listed(literal(f'{name} = {value:g}') for name, value in model.fixed.items())}."
        )
    if model.mortality_covariate:
        notes.append(
            "Log natural mortality has a slope on bottom temperature, and projections assume the last survey's."
        )
    if model.observation == "gamma":
        notes.append("Positive observations follow a gamma distribution in place of the lognormal.")
    if assessment.settings.advice.inference == "nuts":
        notes.append(
            f"{assessment.advice_model.upper()} is fitted by sampling (NUTS), not by the Laplace approximation."
        )
    if model.initial == "diffuse":
        notes.append(
            "SDD and TLM integrate the first year's states out, in place of estimating $B_0$ and $R_0$."
        )
    if assessment.data.has_knots:
        source = (
            "from the knots table"
            if assessment.stock.has("knots")
            else "placed by k-means on the tows' positions"
        )
        mesh = (
            ", and its fields use the SPDE approximation on the supplied mesh"
            if assessment.stock.has("mesh_vertices")
            else ""
        )
        notes.append(f"SEAM has {len(assessment.data.knots.names)} knots, {source}{mesh}.")
    return " ".join(notes)


def spatial_fields(fit: ModelFit) -> str:
    return " ".join(
        f"The {name} field has a range of {number(field_range_km(fit.theta, group), 2)} km and a standard deviation of "
        f"{field_sd(fit.theta, group):.2f}."
        for group, name in (("B", "biomass"), ("R", "recruit"))
    )


def projection_basis(assessment: DelayDifference, projected: Projection) -> str:
    advice, known = assessment.settings.advice, f"{number(projected.known_catch_t)} t"
    if assessment.year in advice.catch_to_year_end_t:
        source = "as the settings give it"
    elif np.isnan(assessment.public_catch.total[assessment.year]):
        known, source = "withheld", "as too few licences took it, but the projection allows for it"
    elif assessment.data.catch_source == "logbooks":
        source = f"from logbooks that run to {assessment.stock.tables['logbooks']['date'].max():%d %B %Y}"
    else:
        source = f"which is all of {assessment.year}'s landings, as they have no dates"
    catch = f"The catch between the survey and the end of {assessment.year} is {known}, {source}."
    if assessment.uses_production:
        return f"{catch} The projection uses {advice.draws:,} draws, each with its own process error."
    rule = {"last": "latest", "mean": "mean", "median": "median"}[advice.growth]
    variation = (
        "Each draw also gets its own process error and mortality for the coming year, with the "
        "variability that the model estimated."
        if advice.process_error
        else "Next year's process error and variation in mortality are left out, so the probabilities are "
        "more extreme than they should be."
    )
    return (
        f"{catch} The projection uses {advice.draws:,} draws and the {rule} "
        f"growth rates ({projected.growth[0]:.2f} for biomass and {projected.growth[1]:.2f} for recruits). {variation}"
    )


def fraction_forecast(forecast: FractionForecast, fraction: float, year: int) -> str:
    if forecast.is_mean:
        return (
            "The SSB fraction has been measured too seldom to forecast, so its mean of "
            f"{percent(forecast.fraction, 1)} "
            "is used, with the scatter that is usual between years."
        )
    if forecast.line is None:
        return (
            f"There are too few years with ages and stages to predict the SSB fraction, so {year}'s "
            f"{percent(fraction, 1)} is carried forward, with the variability that its past changes show."
        )
    line = forecast.line
    link = "does not clearly predict"
    if line.p_value < 0.05:
        link = "predicts" if line.slope > 0 else "runs against"
    return (
        f"Over {line.count} years, the number of maturing males per female {link} the next change in the SSB fraction "
        f"($r^2$ = {line.r_squared:.2f}, {p_is(line.p_value)}). The regression takes the fraction from "
        f"{percent(fraction, 1)} in {year} to {percent(forecast.fraction, 1)}, and its prediction "
        "error enters every draw."
    )


def removal(assessment: DelayDifference) -> str:
    advice = assessment.settings.advice
    if advice.removal_reference is None:
        return "No removal reference is set."
    name = "female_exploitation" if advice.removal_basis == "ssb" else "exploitation"
    rates, noun = assessment.series(name), name.replace("_", " ")
    if rates.empty:
        return (
            f"The removal reference of {percent(advice.removal_reference, 1)} is on {noun}, which is unknown."
        )
    last, fit = rates.iloc[-1], assessment.fit()
    column = int(last["year"] - fit.years[0])
    draws = last["estimate"] * fit.estimate("biomass_t")[column] / assessment.draws()["biomass_t"][:, column]
    return (
        f"The probability that {noun} in {last['year']} ({percent(last['estimate'], 1)}) was above the removal "
        f"reference of {percent(advice.removal_reference, 1)} is "
        f"{probability((draws > advice.removal_reference).mean())}."
    )


def ssb_hindcast(past: pd.DataFrame) -> str:
    past = past.dropna(subset="realised_t")
    if past.empty:
        return ""
    error = (past["ssb_t"] / past["realised_t"] - 1).mean()
    held = past["realised_t"].between(past["lower_t"], past["upper_t"]).sum()
    return (
        f"Made in each of {counted(len(past), 'past year')}, this table averaged {percent(abs(error))} "
        f"{'above' if error > 0 else 'below'} the next year's fit, and its interval held that fit in {held}."
    )
