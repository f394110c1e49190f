"""Refits under other assumptions, and from other starting values."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from shrimp.errors import Unavailable
from shrimp.inference.result import Check
from shrimp.language import english, joined, listed, say, say_count
from shrimp_book.charts.diagnostics import curves
from shrimp_book.charts.series import HALF
from shrimp_book.charts.theme import panels
from shrimp_book.formats import decimals, percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference.validation.by_model import Models, findings_by, of_each, one_table
from shrimp_book.report.shared import grading
from shrimp_book.report.shared.cautions import ZONE, Graded, Stake
from shrimp_book.report.shared.findings import compared
from shrimp_book.report.shared.grading import failed_fits, graded
from shrimp_book.report.tables import Heading, headed
from shrimp_book.studies.delay_difference.model_validation import ModelValidation

_SAME_NLL = 0.01
_PROFILE_95 = 1.92
_OUTCOME_COLUMNS: dict[str, Heading] = {
    "nll": (english("NLL"), decimals(1)),
    "survey_ratio": (english("Ratio to survey"), decimals(2)),
    "biomass_t": english("Last biomass (t)"),
    "times_lrp": (english("Multiple of LRP"), decimals(2)),
}
# The observation models, which are settings until a table shows them.
english("lognormal"), english("gamma")


def grade_refits(
    name: str, tested: ModelValidation, table: pd.DataFrame, subject: str, *concern: str
) -> Check:
    biomass_t = tested.fit.estimate("biomass_t")
    times_lrp = float(tested.study.times_lrp(biomass_t))
    return grading.sensitivity(name, subject, biomass_t[-1], times_lrp, table, *concern)


def prior_bounds(models: Models, bounds: Sequence[float] | None) -> Analysis:
    is_fixed = bounds is None and all("log_q_R" in tested.fit.fixed for tested in models.values())
    tables, checks = {}, {}
    for name, tested in models.items():
        tables[name.upper()] = table = tested.prior_bounds if bounds is None else tested.with_bounds(bounds)
        checks[name.upper()] = grade_bounds(tested, table, is_fixed)
    titles = {"biomass_t": say("Last biomass (t)"), "recruits_t": say("Last recruits (t)")}
    if is_fixed:
        across, titles["m0"] = say("Recruit catchability"), say("Mean natural mortality")
    else:
        across, titles["q_R"] = say("Lower bound of the prior"), say("Recruit catchability")
    chart = panels([curves(tables, ("bound", across), y) for y in titles.items()], 3)
    return Analysis(finding=compared(checks), table=one_table(tables), chart=chart)


def grade_bounds(tested: ModelValidation, refits: pd.DataFrame, is_fixed: bool = False) -> Check:
    """``is_fixed`` if the refits are of a fixed catchability, and not of its prior."""
    name = english("Recruit catchability prior")
    if not is_fixed:
        subject = say("Assuming that the survey catches more or fewer of the recruits")
        return grade_refits(name, tested, refits, subject)
    subject = say("Assuming that the survey catches from a quarter to four times as many of the recruits")
    check = grade_refits(name, tested, refits, subject)
    if not refits["m0"].max() - refits["m0"].min() >= 0.01:
        return check
    # The survey holds the biomass in place, so it is mortality that makes up for more or fewer recruits.
    mortality = say(
        "Natural mortality, on which the projections rest, then ranges from {least:.2f} to {most:.2f}.",
        least=refits["m0"].min(),
        most=refits["m0"].max(),
    )
    return replace(check, message=joined([check.message, mortality]))


def profiles(models: Models) -> Analysis:
    titles = {"log_m0": say("Mean natural mortality"), "log_q_R": say("Recruit catchability")}
    rise = ("rise", say("Rise in negative log likelihood"))
    curve = partial(curves, y=rise, width=HALF, level=_PROFILE_95)
    charts = [curve(profiles_of(models, name), ("value", title)) for name, title in titles.items()]
    table = of_each(models, lambda tested: tested.profiles)
    finding = joined([findings_by(grade_profiles, models), flat_profiles(table)])
    return Analysis(finding=finding, table=table, chart=panels(charts))


def flat_profiles(table: pd.DataFrame) -> str:
    """Of the first model: a parameter is determined if its profile crosses the line on both sides of the best fit."""
    model = table["model"].iloc[0] if len(table) else ""
    nouns = {"log_m0": say("mean natural mortality"), "log_q_R": say("recruit catchability")}
    bounded: dict[bool, list[str]] = {True: [], False: []}
    for name, rows in table[table["model"] == model].dropna(subset="rise").groupby("parameter"):
        ends = rows.sort_values("value")["rise"].iloc[[0, -1]]
        bounded[bool((ends > _PROFILE_95).all())].append(nouns[name])
    values = {"model": model, "known": listed(bounded[True]), "unknown": listed(bounded[False], "or")}
    if not bounded[False]:
        return say("In {model}, the data determine {known}.", **values) if bounded[True] else ""
    if not bounded[True]:
        return say("In {model}, the data do not determine {unknown}.", **values)
    return say("In {model}, the data determine {known}, but not {unknown}.", **values)


def profiles_of(models: Models, parameter: str) -> dict[str, pd.DataFrame]:
    return {name.upper(): one.profiles.query(f"parameter == '{parameter}'") for name, one in models.items()}


def grade_profiles(tested: ModelValidation) -> Check:
    table = tested.profiles
    plausible = table[table["rise"] < _PROFILE_95]
    moves = (plausible["biomass_t"] / tested.fit.estimate("biomass_t")[-1] - 1).abs()
    finding = say(
        "Of the values tried for natural mortality and for the share of recruits that the survey catches, "
        "those that fit the data move biomass by up to {size}.",
        size=percent(moves.max()),
    )
    concern = say("The data alone do not settle the tonnage.")
    failures = failed_fits(table["converged"])
    return graded(english("Likelihood profiles"), moves.max(), (0.15, 0.4), finding, concern, failures)


def observation_models(models: Models) -> Analysis:
    table = of_each(models, lambda tested: tested.observation_models)
    table = headed(table, model=say("Model"), observation=say("Distribution"), **_OUTCOME_COLUMNS)
    return Analysis(
        finding=joined([findings_by(grade_observation_model, models), better_shape(table)]), table=table
    )


def better_shape(table: pd.DataFrame) -> str:
    """The two have as many parameters, so a gap of two in the NLL is one of four in the AIC."""
    nll = table.pivot(index="model", columns="observation", values="nll").loc[table["model"].unique()]
    gap = (nll["gamma"] - nll["lognormal"]).dropna()
    better = {
        english("The lognormal describes the observations better in {models}."): gap.index[gap > 2],
        english("The gamma describes the observations better in {models}."): gap.index[gap < -2],
        english("The likelihood barely tells the two apart in {models}."): gap.index[gap.abs() <= 2],
    }
    return joined(say(sentence, models=listed(names)) for sentence, names in better.items() if len(names))


def grade_observation_model(tested: ModelValidation) -> Check:
    subject = say("Assuming another shape for the scatter of survey catches")
    return grade_refits(english("Observation model"), tested, tested.observation_models.tail(1), subject)


def knot_counts(models: Models) -> Analysis:
    if not (seam := models.get("seam")):
        raise Unavailable(say("SEAM has no Laplace fit that passed its checks"))
    if seam.knot_counts.empty:
        raise Unavailable(say("the knots were supplied"))
    table = headed(seam.knot_counts, knots=say("Knots"), **_OUTCOME_COLUMNS)
    return Analysis(finding=findings_by(grade_knots, {"seam": seam}), table=table)


def grade_knots(tested: ModelValidation) -> Check:
    others = tested.knot_counts[tested.knot_counts["knots"] != tested.settings.knots]
    subject = say("Dividing the grounds into more or fewer areas")
    return grade_refits(english("Number of knots"), tested, others, subject)


def starting_values(models: Models) -> Analysis:
    return Analysis(finding=findings_by(grade_starts, models), table=of_each(models, lambda one: one.jitters))


def grade_starts(tested: ModelValidation) -> Check:
    name, rise = english("Starting values"), tested.jitters["rise"]
    same = int((rise.abs() < _SAME_NLL).sum())
    finding = say_count(
        "Started from other guesses, the model reached the same fit in {same} of {count} attempt.",
        "Started from other guesses, the model reached the same fit in {same} of {count} attempts.",
        len(rise),
        same=same,
    )
    if same == len(rise):
        finding = say("Started from other guesses, the model reached the same fit every time.")
    if rise.min() < -_SAME_NLL:
        better = say("A better fit turned up, so the estimates here are not the best.")
        stake = Stake(say("The estimates are not from the model's best fit"), "either", ZONE)
        return Graded(name, "fail", joined([finding, better]), stake)
    concern = say("None did better, but a better fit could have been missed.")
    failures = failed_fits(tested.jitters["converged"])
    return graded(name, 1 - same / len(rise), (0.3, np.inf), finding, concern, failures)
