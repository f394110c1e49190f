"""Validation results of several models, arranged side by side."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.delay_difference.model.sampling import describe_prior
from shrimp.inference.result import Check
from shrimp.language import Edition, current, english, joined, say, say_for, translated, writing
from shrimp_book.formats import decimals, literal, p_value, probability
from shrimp_book.report.shared.grading import grade_table
from shrimp_book.report.tables import Heading, headed
from shrimp_book.studies.delay_difference.validation.steps import ValidationSteps

if TYPE_CHECKING:
    from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

with writing(Edition()):  # as ``english`` does, but with a context
    _COUNT = say_for("of residuals", "Count")
RESIDUAL_COLUMNS: dict[str, Heading] = {
    "model": english("Model"),
    "group": english("Group"),
    "count": _COUNT,
    "mean": (english("Mean"), decimals(2)),
    "sd": (english("SD"), decimals(2)),
    "skewness": (english("Skewness"), decimals(2)),
    "p_bias": (english("p, bias"), p_value),
    "p_autocorrelation": (english("p, autocorrelation"), p_value),
    "p_normality": (english("p, normality"), p_value),
}
RHO_COLUMNS: dict[str, Heading] = {
    "model": english("Model"),
    "fitted": english("Peels fitted"),
    "biomass_t_overall": (english("Biomass, all"), decimals(2)),
    "biomass_t_five_year": (english("Biomass, 5 years"), decimals(2)),
    "recruits_t_overall": (english("Recruits, all"), decimals(2)),
    "recruits_t_five_year": (english("Recruits, 5 years"), decimals(2)),
    "natural_mortality_overall": (english("Mortality, all"), decimals(2)),
    "natural_mortality_five_year": (english("Mortality, 5 years"), decimals(2)),
}
_GROWTH_RULES = ["last", "mean", "median"]
PROJECTION_COLUMNS: dict[str, Heading] = {
    "model": english("Model"),
    "scale": english("Projected"),
    "last": (english("Bias, last"), decimals(1)),
    "mean": (english("Bias, mean"), decimals(1)),
    "median": (english("Bias, median"), decimals(1)),
    "last_absolute": (english("Error, last"), decimals(1)),
    "mean_absolute": (english("Error, mean"), decimals(1)),
    "median_absolute": (english("Error, median"), decimals(1)),
}
OUTCOME_COLUMNS: dict[str, Heading] = {
    "nll": (english("NLL"), decimals(1)),
    "survey_ratio": (english("Ratio to survey"), decimals(2)),
    "biomass_t": english("Last biomass (t)"),
    "times_lrp": (english("Multiple of LRP"), decimals(2)),
}
SELF_TEST_COLUMNS: dict[str, Heading] = {
    "model": english("Model"),
    "fitted": english("Replicates fitted"),
    "biomass_error": (english("Bias of biomass (%)"), decimals(1)),
    "biomass_covered": (english("Coverage of biomass (%)"), decimals(0)),
    "status_error": (english("Bias of status (%)"), decimals(1)),
    "status_covered": (english("Coverage of status (%)"), decimals(0)),
}
NUTS_COLUMNS: dict[str, Heading] = {
    "model": english("Model"),
    "method": english("Method"),
    "estimate": english("Last biomass (t)"),
    "lower": english("Lower (t)"),
    "upper": english("Upper (t)"),
    "process_sd": (english("Process SD"), decimals(2)),
    "p_above_lrp": (english("Above LRP"), probability),
    "r_hat": (english("R-hat"), decimals(3)),
    "effective_size": (english("Effective size"), decimals(0)),
    "divergences": english("Divergent"),
}

# The observation models, which are settings until a table shows them.
english("lognormal"), english("gamma")


def of_each(
    validations: dict[str, ValidationSteps], table: Callable[[ValidationSteps], pd.DataFrame]
) -> pd.DataFrame:
    return stacked({name.upper(): table(validation) for name, validation in validations.items()})


def stacked(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Every model's table, one under the other, with a ``model`` column first."""
    return pd.concat(tables, names=["model"]).reset_index(level=0).reset_index(drop=True)


def verdict_table(verdicts: dict[str, list[Check]]) -> pd.DataFrame:
    return grade_table({name.upper(): checks for name, checks in verdicts.items()})


def other_failures(verdicts: dict[str, list[Check]]) -> list[str]:
    """A paragraph for each failure that the table does not explain."""
    return [
        joined(
            [
                say("**{model} fails on {test}.**", model=name.upper(), test=_in_sentence(check)),
                literal(check.message),
            ]
        )
        for name, checks in list(verdicts.items())[1:]
        for check in checks
        if check.status == "fail"
    ]


def _in_sentence(check: Check) -> str:
    """Other languages quote the test's name as it stands."""
    return check.name.lower() if current().is_english else translated(check.name)


def retrospective(validation: ValidationSteps) -> pd.DataFrame:
    rho = validation.mohns_rho.set_index("quantity").stack()
    row = {f"{quantity}_{span}": value for (quantity, span), value in rho.items()}
    fitted = say("{passed} of {count}", passed=len(validation.passed_peels), count=len(validation.peels))
    return pd.DataFrame([{"fitted": fitted, **row, "mase": validation.mase}])


def projection_errors(validation: ValidationSteps) -> pd.DataFrame:
    errors = 100 * validation.projections.pivot(index=["scale", "year"], columns="growth", values="error")
    errors = errors.reindex(columns=_GROWTH_RULES)
    table = errors.groupby("scale").mean().join(errors.abs().groupby("scale").mean(), rsuffix="_absolute")
    return table.sort_index(ascending=False).rename_axis(columns=None).reset_index()


def self_test(validation: ValidationSteps) -> pd.DataFrame:
    table = validation.self_test
    percentages = 100 * table.drop(columns="converged").mean()
    return pd.DataFrame(
        [
            {
                "fitted": say("{passed} of {count}", passed=table["converged"].sum(), count=len(table)),
                **percentages,
            }
        ]
    )


def nuts_comparison(assessment: DelayDifferenceStudy, models: list[str]) -> pd.DataFrame:
    """Each model by both methods. A fit that failed shows its diagnostics but no estimates."""
    rows = []
    for name in models:
        sampled = assessment.nuts_fit(name)
        for method, fit, extra in (
            ("Laplace", assessment.laplace_fit(name), {}),
            ("NUTS", sampled, sampled.diagnostics),
        ):
            row = {"model": name.upper(), "method": method} | extra
            if fit.converged:
                row |= fit.series("biomass_t").iloc[-1][["estimate", "lower", "upper"]].to_dict()
                row |= {"process_sd": fit.total_process_sd, "p_above_lrp": assessment.status(fit).p_above_lrp}
            rows.append(row)
    return pd.DataFrame(rows, columns=list(NUTS_COLUMNS)).replace(np.inf, np.nan)


def priors(assessment: DelayDifferenceStudy, models: list[str]) -> pd.DataFrame:
    names = pd.concat([assessment.nuts_fit(model).parameters()["name"] for model in models]).unique()
    penalised = [model.upper() for model in models if assessment.nuts_fit(model).penalised]
    table = pd.DataFrame({"parameter": names, "prior": [describe_prior(name, penalised) for name in names]})
    return headed(table, parameter=say("Parameter"), prior=say("Prior"))


def findings(verdicts: dict[str, list[Check]]) -> pd.DataFrame:
    return pd.DataFrame(
        [{"model": name} | vars(check) for name, checks in verdicts.items() for check in checks]
    )


def peel_series(validation: ValidationSteps, quantity: str) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """The full fit's series and the peels', from five years before the deepest peel."""
    full = validation.fit.series(quantity)
    first = max(
        min(validation.peels, default=0) - 5,
        validation.assessment.informed_series(quantity, validation.model)["year"].min(),
    )
    return full[full["year"] >= first], [fit.series(quantity) for fit in validation.passed_peels.values()]


def past_decisions(table: pd.DataFrame, quantity: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """As series: what the tables said, and what the next fit found."""
    said = table.rename(columns={quantity: "estimate", "lower_t": "lower", "upper_t": "upper"})
    return said, table.rename(columns={"realised_t": "estimate"}).dropna(subset="estimate")


def profiles(validations: dict[str, ValidationSteps], parameter: str) -> dict[str, pd.DataFrame]:
    return {name: one.profiles[one.profiles["parameter"] == parameter] for name, one in validations.items()}


def sampled_models(assessment: DelayDifferenceStudy) -> list[str]:
    """Those that the settings ask NUTS for, whether or not their Laplace fit passed."""
    wanted: set[str] = set(assessment.settings.validation.nuts)
    if assessment.settings.advice.inference == "nuts":
        wanted.add(assessment.advice_model)
    return [name for name in assessment.fits() if name in wanted]
