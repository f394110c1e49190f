"""What each model was told, how its checks came out, and its parameters."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from shrimp.delay_difference.model.fitting import ModelFit
from shrimp.delay_difference.model.parameters import MEANINGS, field_range_km, field_sd
from shrimp.delay_difference.model.sampling import SampledFit
from shrimp.language import english, joined, listed, say, translated
from shrimp.production.state_space import StateSpaceFit
from shrimp_book.formats import capitalised, decimals, literal, number, year_ranges
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference import production
from shrimp_book.report.shared.sentences import verdict
from shrimp_book.report.tables import headed
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


def assumptions(study: DelayDifferenceStudy) -> str:
    """What the settings fix, and the prior on what they do not."""
    return joined(_assumptions(study))


def _assumptions(study: DelayDifferenceStudy) -> Iterator[str]:
    model, fit = study.settings.model, study.fit()
    yield say("Here $q_I$ is fixed at {value:.3g}.", value=np.exp(fit.theta["log_q_I"]))
    if "log_q_R" in fit.fixed:
        yield say("$q_R$ is fixed at {value:.3g}.", value=np.exp(fit.theta["log_q_R"]))
    else:
        bound, (a, b) = model.recruit_catchability_bound, model.recruit_catchability_beta
        yield say(
            "$q_R$ has a prior: its excess over {bound:g} follows a Beta({a:g}, {b:g}) distribution, so its "
            "most likely value is {mode:.2f}.",
            bound=bound,
            a=a,
            b=b,
            mode=bound + (a - 1) / (a + b - 2),
        )
    if model.natural_mortality is not None:
        yield say("Natural mortality is fixed at {rate:g} in every year.", rate=model.natural_mortality)
    if model.fixed:
        values = (literal(say("{name} = {value:g}", name=name, value=x)) for name, x in model.fixed.items())
        yield say("Also fixed: {parameters}.", parameters=listed(values))
    if model.mortality_covariate:
        yield say(
            "Log natural mortality has a slope on bottom temperature, and projections assume the last survey's."
        )
    if study.driver:
        yield say("Log natural mortality has a slope on a driver, which the chapter on other runs describes.")
    if model.observation == "gamma":
        yield say("Positive observations follow a gamma distribution in place of the lognormal.")
    if study.settings.advice.inference == "nuts":
        yield say("{model} is fitted by sampling (NUTS), not by the Laplace approximation.", model=fit.label)
    if model.initial == "diffuse":
        yield say(
            "SDD and TLM integrate the first year's states out, in place of estimating $B_0$ and $R_0$."
        )
    if study.data.has_knots:
        yield _knots(study)


def _knots(study: DelayDifferenceStudy) -> str:
    count = len(study.data.knots.names)
    if study.stock.has("mesh_vertices"):  # which a folder can have only with a knots table
        return say(
            "SEAM has {count} knots, from the knots table, and its fields use the SPDE approximation on the "
            "supplied mesh.",
            count=count,
        )
    if study.stock.has("knots"):
        return say("SEAM has {count} knots, from the knots table.", count=count)
    return say("SEAM has {count} knots, placed by k-means on the tows' positions.", count=count)


def unobserved_years(study: DelayDifferenceStudy) -> str:
    years = set(study.data.years.tolist())
    if study.uses_production:
        if missed := years - set(study.data.index_series("biomass_t")["year"]):
            return say("There was no survey in {years}.", years=year_ranges(missed))
        return say("Every model year has a survey.")
    inputs = study.model_inputs(study.advice_model)
    biomass, recruits = (year_ranges(years - set(inputs.surveyed_years(group))) for group in (0, 1))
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


def check_analysis(fits: dict[str, ModelFit]) -> Analysis:
    passed = [fit for fit in fits.values() if fit.converged]
    paragraphs = [f"**{verdict(passed[0])}**"] if len(passed) == 1 else []
    if len(passed) > 1:
        paragraphs = [say("**{models} passed their checks.**", models=listed(fit.label for fit in passed))]
    for fit in sorted(fits.values(), key=lambda fit: not fit.converged):
        concerns = joined(literal(check.message) for check in fit.checks if check.status != "pass")
        if not fit.converged:
            paragraphs.append(joined([f"**{verdict(fit)}**", concerns]))
        elif concerns and len(passed) > 1:
            paragraphs.append(say("A caution on {model}: {warnings}", model=fit.label, warnings=concerns))
        else:
            paragraphs.append(concerns)
    return Analysis(finding=joined(paragraphs), table=checks(fits))


def checks(fits: dict[str, ModelFit]) -> pd.DataFrame:
    """Checks by model, as pass, warn or fail."""
    results = pd.DataFrame({name: {one.name: one.status for one in fit.checks} for name, fit in fits.items()})
    results.index = [capitalised(translated(name)) for name in results.index]
    return results.rename(columns=str.upper).rename_axis(english("Check")).reset_index()


def parameters(fit: ModelFit) -> pd.DataFrame:
    table = fit.parameters()
    natural = np.exp(table["estimate"])
    natural = natural.mask(table["name"].str.startswith("logit"), natural / (1 + natural))
    return table.assign(meaning=table["name"].map(MEANINGS), natural=natural)


def parameter_analysis(fit: ModelFit | StateSpaceFit) -> Analysis:
    if isinstance(fit, StateSpaceFit):
        return replace(production.estimates(fit), legend=say("Limits are 95% intervals."))
    if isinstance(fit, SampledFit):
        legend = say("They are posterior medians and SDs from NUTS.")
    elif fit.penalised:
        legend = say("The negative log likelihood, with the weak priors, is {nll:,.2f}.", nll=fit.nll)
    else:
        legend = say("The negative log likelihood is {nll:,.2f}.", nll=fit.nll)
    table = headed(
        parameters(fit),
        name=say("Parameter"),
        meaning=say("Meaning"),
        estimate=(say("Estimate"), decimals(2)),
        se=(say("SE"), decimals(2)),
        natural=(say("Natural scale"), number),
    )
    if fit.model != "seam":
        return Analysis(table=table, legend=legend)
    legend = joined([legend, say("Initial levels are in kg/km².")])
    return Analysis(finding=spatial_fields(fit), table=table, legend=legend)


def spatial_fields(fit: ModelFit) -> str:
    fields = {
        "B": english("The biomass field has a range of {range} km and a standard deviation of {sd:.2f}."),
        "R": english("The recruit field has a range of {range} km and a standard deviation of {sd:.2f}."),
    }
    return joined(
        say(sentence, range=number(field_range_km(fit.theta, group), 2), sd=field_sd(fit.theta, group))
        for group, sentence in fields.items()
    )
