"""Sentences of the delay-difference report whose numbers and verdicts are computed."""

from __future__ import annotations

import contextlib
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.advice.decisions import Projection
from shrimp.delay_difference.model.fitting import ModelFit
from shrimp.delay_difference.model.parameters import field_range_km, field_sd
from shrimp.delay_difference.ssb_forecast import FractionForecast
from shrimp.errors import InputError
from shrimp.language import english, joined, listed, say, say_count, say_for, translated
from shrimp.survey.growth import GrowthCurve
from shrimp_book.formats import fixed, literal, long_date, number, p_is, percent, probability, year_ranges
from shrimp_book.report.shared.sentences import change, last_change, last_value, latest
from shrimp_book.report.shared.status_sentences import NOUNS

if TYPE_CHECKING:
    from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


_IN_FULL = {
    "sdd": english("the model of yearly indices, SDD"),
    "tlm": english("the tow-level model, TLM"),
    "seam": english("the spatial model, SEAM"),
}


def status_basis(assessment: DelayDifferenceStudy) -> str:
    if assessment.status_quantity == "ssb_t" or assessment.settings.advice.basis:
        return ""
    return say("Status is given on total biomass because the spawners' share of it is unknown.")


def other_models(assessment: DelayDifferenceStudy) -> str:
    """An interval leaves out the choice of model, which can matter more. Each is quoted with its own faults."""
    chances = []
    for name, fit in assessment.fits().items():
        if name != assessment.advice_model and fit.converged:
            with contextlib.suppress(InputError):  # the adopted rule may not apply to another model's series
                chance = probability(assessment.status(fit).p_above_lrp)
                quoted = say("{chance} by {model}", chance=chance, model=_IN_FULL.get(name, fit.label))
                chances.append(joined([quoted, _faults(assessment, fit)]))
    if not chances:
        return ""
    return say("For comparison, the chance of being above the LRP is {chances}.", chances=listed(chances))


def _faults(assessment: DelayDifferenceStudy, fit: ModelFit) -> str:
    faults = []
    if fit.penalised or fit.plain_fault:
        faults.append(say("needs weak priors") if fit.penalised else say("is degenerate"))
    if any(check.name == "survey" and check.status != "pass" for check in fit.checks):
        faults.append(say("departs from the survey"))
    checks = assessment.validation_checks(fit.model)
    if failed := [translated(check.name) for check in checks if check.status == "fail"]:
        tests = listed(name if name.isupper() else name.lower() for name in failed)
        faults.append(say_count("fails on {tests}", "fails on {tests}", len(failed), tests=tests))
    # Translators: the faults are a model's, and each starts with its verb: "needs weak priors".
    return say("(which {faults})", faults=listed(faults)) if faults else ""


def stock_trend(assessment: DelayDifferenceStudy) -> str:
    """A change in SSB is given only between years whose SSB fraction was measured."""
    quantity, fractions = assessment.status_quantity, assessment.data.ssb_fractions
    noun, series = NOUNS[quantity], assessment.series(quantity)
    if quantity != "ssb_t" or not fractions["is_assumed"].tail(2).any():
        return latest(noun, series)
    measured = series[~series["year"].map(fractions["is_assumed"])]
    total = last_change(assessment.series("biomass_t"), NOUNS["biomass_t"])
    if len(measured) > 1 and not fractions["is_assumed"].iloc[-1]:
        moved = say(
            "{change} from {year}, the previous year in which the spawners' share was measured.",
            change=change(say_for("the value just given", "It"), *measured["estimate"].iloc[-2:]),
            year=measured["year"].iloc[-2],
        )
    else:
        moved = say(
            "Its latest change is unknown, because the spawners' share is assumed in {years}.",
            years=year_ranges(fractions.tail(2).query("is_assumed").index),
        )
    return joined([last_value(noun, series), moved, total])


def recruitment(assessment: DelayDifferenceStudy) -> str:
    """With the survey's own change, where the model takes much of it for noise."""
    modelled, surveyed = assessment.informed_series("recruits_t"), assessment.data.index_series("recruits_t")
    if modelled.empty:
        return latest(say("the survey's recruit biomass"), surveyed)
    text, survey = latest(say_for("with its article", "recruit biomass"), modelled), surveyed.tail(2)
    if len(modelled) < 2 or survey["year"].tolist() != modelled["year"].tail(2).tolist():
        return text
    (before, after), (fitted_before, fitted_after) = survey["estimate"], modelled["estimate"].tail(2)
    if before > 0 and 2 / 3 < after / before * fitted_before / fitted_after < 3 / 2:
        return text
    moved = change(say("The recruit survey itself"), before, after)
    return joined([text, say("{change}, and the model puts the difference down to noise.", change=moved)])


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


def unobserved_years(assessment: DelayDifferenceStudy) -> str:
    years = set(assessment.data.years.tolist())
    if assessment.uses_production:
        if missed := years - set(assessment.data.index_series("biomass_t")["year"]):
            return say("There was no survey in {years}.", years=year_ranges(missed))
        return say("Every model year has a survey.")
    observations = assessment.model_inputs(assessment.advice_model).observations
    biomass, recruits = (
        year_ranges(years - set(observations.loc[observations["group"] == group, "year"])) for group in (0, 1)
    )
    if biomass and recruits:
        gaps = say(
            "The model has no observations of biomass in {biomass}, or of recruits in {recruits}.",
            biomass=biomass,
            recruits=recruits,
        )
    elif biomass:
        gaps = say("The model has no observations of biomass in {years}.", years=biomass)
    elif recruits:
        gaps = say("The model has no observations of recruits in {years}.", years=recruits)
    else:
        return say("Both size groups were observed in every model year.")
    return joined([gaps, say("It carries the stock through such years by its dynamics alone.")])


def sampling_gaps(index: pd.DataFrame) -> str:
    """What the swept-area index did about strata with one tow or none."""
    dropped = index["estimate"].isna()
    notes = {
        english("In {years} the survey missed too much of the stock to give an index."): dropped,
        english(
            "In {years} the survey missed a stratum, and the index is raised by the share that the missed "
            "ground usually holds."
        ): ~dropped & (index["strata_missed"] > 0),
        english(
            "In {years} the survey made only one tow in a stratum, whose variance is borrowed from the other "
            "strata and years."
        ): ~dropped & (index["strata_with_one_tow"] > 0),
    }
    text = joined(
        say(note, years=year_ranges(index["year"][rows])) for note, rows in notes.items() if rows.any()
    )
    return text or say("Every stratum had at least two tows in every survey.")


def catch_basis(assessment: DelayDifferenceStudy) -> str:
    """Which kind of year the catches are in, and how they were placed."""
    stock, landings = assessment.stock, assessment.data.landings
    years = places = ""
    if not (stock.has("catch_history") or stock.has("logbooks")):
        years = say(
            "No calendar-year catches were supplied, so exploitation rates use catches by survey year."
        )
    elif assessment.data.catch_source == "catch_history":
        years = say(
            "No catches by survey year were supplied, so each calendar year's catch is taken to follow its survey."
        )
    if assessment.data.has_knots and "knot" not in landings:
        places = say(
            "Landings are known only {scale}, so SEAM spreads them over knots in proportion to survey biomass in "
            "that year and those around it.",
            scale=say("by stratum") if "stratum" in landings else say("by year"),
        )
    return joined([years, places])


def assumed_growth(measured: pd.DataFrame) -> str:
    used = measured.iloc[:-1]  # the last year's rates do not enter the fit
    biomass, recruits = (year_ranges(used.index[used[rate].isna()]) for rate in ("g", "g_recruits"))
    if biomass and recruits:
        gaps = say(
            "Growth is unknown for the biomass in {biomass}, and for recruits in {recruits}.",
            biomass=biomass,
            recruits=recruits,
        )
    elif biomass:
        gaps = say("Growth is unknown for the biomass in {years}.", years=biomass)
    elif recruits:
        gaps = say("Growth is unknown for recruits in {years}.", years=recruits)
    else:
        return ""
    return joined([gaps, say("It is assumed to equal the other years' mean.")])


def reconciliation(table: pd.DataFrame, scaled: bool) -> str:
    compared = table.dropna(subset="difference_pct")
    if compared.empty:
        return say("There are no official totals to compare the logbooks with.")
    if apart := year_ranges(compared["year"][compared["difference_pct"].abs() > 5]):
        text = say("The logbooks differ from the official totals by more than 5% in {years}.", years=apart)
    else:
        text = say_count(
            "The logbooks are within 5% of the official totals in the one year that has both.",
            "The logbooks are within 5% of the official totals in each of the {count} years that have both.",
            len(compared),
        )
    if scaled:
        return joined([text, say("The models use them scaled to those totals.")])
    return joined([text, say("The models use them as they stand.")])


def growth_curve(curve: GrowthCurve, longer_share: float) -> str:
    text = say(
        "The curve has $L_\\infty$ = {length:.1f} mm, $k$ = {k:.3f} and $t_0$ = {t0}. Of the shrimp in the survey, "
        "{share} are longer than $L_\\infty$.",
        length=curve.asymptotic_mm,
        k=curve.k,
        t0=fixed(curve.t0, 2),
        share=percent(longer_share, 1),
    )
    notes = [text]
    if curve.unheld_mm:
        notes.append(
            say(
                "The modes alone would put $L_\\infty$ at {length:.1f} mm, far beyond the longest shrimp, so it is "
                "set from their length instead. Modes so evenly spaced may not be true ages.",
                length=curve.unheld_mm,
            )
        )
    if curve.at_limit:
        notes.append(say("**The fit ran to a limit, so check the ages or supply a curve.**"))
    return joined(notes)


def ratio_to_survey(biomass: dict[str, pd.DataFrame], survey: pd.DataFrame, catchability: float) -> str:
    """Only released chapters call this."""
    index = survey[survey["estimate"] > 0].set_index("year")["estimate"] / catchability
    ratios = [
        f"{(series.set_index('year')['estimate'] / index).median():.2f} for {model}"
        for model, series in biomass.items()
    ]
    return (
        f"The median ratio of model biomass to the survey's estimate is {listed(ratios)}." if ratios else ""
    )


def assumptions(assessment: DelayDifferenceStudy) -> str:
    """What the settings fix, and the prior on what they do not."""
    model, fit = assessment.settings.model, assessment.fit()
    notes = [say("Here $q_I$ is fixed at {value:.3g}.", value=np.exp(fit.theta["log_q_I"]))]
    if "log_q_R" in fit.fixed:
        notes.append(say("$q_R$ is fixed at {value:.3g}.", value=np.exp(fit.theta["log_q_R"])))
    else:
        bound, (a, b) = model.recruit_catchability_bound, model.recruit_catchability_beta
        notes.append(
            say(
                "$q_R$ has a prior: its excess over {bound:g} follows a Beta({a:g}, {b:g}) distribution, so its "
                "most likely value is {mode:.2f}.",
                bound=bound,
                a=a,
                b=b,
                mode=bound + (a - 1) / (a + b - 2),
            )
        )
    if model.natural_mortality is not None:
        notes.append(
            say("Natural mortality is fixed at {rate:g} in every year.", rate=model.natural_mortality)
        )
    if model.fixed:
        values = (
            literal(say("{name} = {value:g}", name=name, value=value)) for name, value in model.fixed.items()
        )
        notes.append(say("Also fixed: {parameters}.", parameters=listed(values)))
    if model.mortality_covariate:
        notes.append(
            say(
                "Log natural mortality has a slope on bottom temperature, and projections assume the last survey's."
            )
        )
    if model.observation == "gamma":
        notes.append(say("Positive observations follow a gamma distribution in place of the lognormal."))
    if assessment.settings.advice.inference == "nuts":
        notes.append(
            say("{model} is fitted by sampling (NUTS), not by the Laplace approximation.", model=fit.label)
        )
    if model.initial == "diffuse":
        notes.append(
            say("SDD and TLM integrate the first year's states out, in place of estimating $B_0$ and $R_0$.")
        )
    if assessment.data.has_knots:
        notes.append(_knots(assessment))
    return joined(notes)


def _knots(assessment: DelayDifferenceStudy) -> str:
    count = len(assessment.data.knots.names)
    if assessment.stock.has("mesh_vertices"):  # which a folder can have only with a knots table
        return say(
            "SEAM has {count} knots, from the knots table, and its fields use the SPDE approximation on the "
            "supplied mesh.",
            count=count,
        )
    if assessment.stock.has("knots"):
        return say("SEAM has {count} knots, from the knots table.", count=count)
    return say("SEAM has {count} knots, placed by k-means on the tows' positions.", count=count)


def spatial_fields(fit: ModelFit) -> str:
    fields = {
        "B": english("The biomass field has a range of {range} km and a standard deviation of {sd:.2f}."),
        "R": english("The recruit field has a range of {range} km and a standard deviation of {sd:.2f}."),
    }
    return joined(
        say(sentence, range=number(field_range_km(fit.theta, group), 2), sd=field_sd(fit.theta, group))
        for group, sentence in fields.items()
    )


def projection_basis(assessment: DelayDifferenceStudy, projected: Projection) -> str:
    advice, catch = assessment.settings.advice, _catch_since_survey(assessment, projected.known_catch_t)
    if assessment.uses_production:
        draws = say(
            "The projection uses {count:,} draws, each with its own process error.", count=advice.draws
        )
        return joined([catch, draws])
    rates = {
        "last": say("the latest growth rates"),
        "mean": say("the mean growth rates"),
        "median": say("the median growth rates"),
    }
    draws = say(
        "The projection uses {count:,} draws and {rates} ({biomass:.2f} for biomass and {recruits:.2f} for recruits).",
        count=advice.draws,
        rates=rates[advice.growth],
        biomass=projected.growth[0],
        recruits=projected.growth[1],
    )
    if advice.process_error:
        variation = say(
            "Each draw also gets its own process error and mortality for the coming year, with the "
            "variability that the model estimated."
        )
    else:
        variation = say(
            "Next year's process error and variation in mortality are left out, so the probabilities are "
            "more extreme than they should be."
        )
    return joined([catch, draws, variation])


def _catch_since_survey(assessment: DelayDifferenceStudy, catch_t: float) -> str:
    year = assessment.year
    known = {"year": year, "catch": number(catch_t)}
    if year in assessment.settings.advice.catch_to_year_end_t:
        return say(
            "The catch between the survey and the end of {year} is {catch} t, as the settings give it.",
            **known,
        )
    if np.isnan(assessment.public_catch.total[year]):
        return say(
            "The catch between the survey and the end of {year} is withheld, as too few licences took it, but "
            "the projection allows for it.",
            year=year,
        )
    if assessment.data.catch_source == "logbooks":
        last = assessment.stock.tables["logbooks"]["date"].max()
        return say(
            "The catch between the survey and the end of {year} is {catch} t, from logbooks that run to {date}.",
            date=long_date(last),
            **known,
        )
    if assessment.data.share_before_survey:
        return say(
            "The catch between the survey and the end of {year} is taken to be {catch} t, which is the share of that "
            "year's landings that the settings put after the survey.",
            **known,
        )
    return say(
        "The catch between the survey and the end of {year} is {catch} t, which is all of {year}'s landings, as "
        "they have no dates.",
        **known,
    )


def fraction_forecast(forecast: FractionForecast, fraction: float, year: int) -> str:
    now, later, line = percent(fraction, 1), percent(forecast.fraction, 1), forecast.line
    if forecast.is_mean:
        return say(
            "The SSB fraction has been measured too seldom to forecast, so its mean of {mean} is used, with the "
            "scatter that is usual between years.",
            mean=later,
        )
    if line is None:
        return say(
            "There are too few years with ages and stages to predict the SSB fraction, so {year}'s {fraction} is "
            "carried forward, with the variability that its past changes show.",
            year=year,
            fraction=now,
        )
    link = english(
        "Over {count} years, the number of maturing males per female does not clearly predict the next change in "
        "the SSB fraction ($r^2$ = {r_squared:.2f}, {p})."
    )
    if line.p_value < 0.05 and line.slope > 0:
        link = english(
            "Over {count} years, the number of maturing males per female predicts the next change in the SSB "
            "fraction ($r^2$ = {r_squared:.2f}, {p})."
        )
    elif line.p_value < 0.05:
        link = english(
            "Over {count} years, the number of maturing males per female runs against the next change in the SSB "
            "fraction ($r^2$ = {r_squared:.2f}, {p})."
        )
    step = say(
        "The regression takes the fraction from {now} in {year} to {later}, and its prediction error enters every "
        "draw.",
        now=now,
        year=year,
        later=later,
    )
    return joined([say(link, count=line.count, r_squared=line.r_squared, p=p_is(line.p_value)), step])


def removal(assessment: DelayDifferenceStudy) -> str:
    advice = assessment.settings.advice
    if advice.removal_reference is None:
        return say("No removal reference is set.")
    rates, noun = assessment.series("exploitation"), say_for("with its article", "exploitation")
    if advice.removal_basis == "ssb":
        rates, noun = (
            assessment.series("female_exploitation"),
            say_for("with its article", "female exploitation"),
        )
    limit = percent(advice.removal_reference, 1)
    if rates.empty:
        return say("The removal reference of {limit} is on {noun}, which is unknown.", limit=limit, noun=noun)
    last, fit = rates.iloc[-1], assessment.fit()
    column = int(last["year"] - fit.years[0])
    draws = last["estimate"] * fit.estimate("biomass_t")[column] / assessment.draws()["biomass_t"][:, column]
    return say(
        "The probability that {noun} in {year} ({rate}) was above the removal reference of {limit} is {chance}.",
        noun=noun,
        year=last["year"],
        rate=percent(last["estimate"], 1),
        limit=limit,
        chance=probability((draws > advice.removal_reference).mean()),
    )


def ssb_hindcast(past: pd.DataFrame) -> str:
    past = past.dropna(subset="realised_t")
    if past.empty:
        return ""
    error = (past["ssb_t"] / past["realised_t"] - 1).mean()
    found = {
        "error": percent(abs(error)),
        "held": past["realised_t"].between(past["lower_t"], past["upper_t"]).sum(),
    }
    years = say_count("each of {count} past year", "each of {count} past years", len(past))
    if error > 0:
        return say(
            "Made in {years}, the framework's form of this table averaged {error} above the next year's fit, and its "
            "interval held that fit in {held}.",
            years=years,
            **found,
        )
    return say(
        "Made in {years}, the framework's form of this table averaged {error} below the next year's fit, and its "
        "interval held that fit in {held}.",
        years=years,
        **found,
    )
