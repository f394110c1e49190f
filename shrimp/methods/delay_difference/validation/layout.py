"""Validation results of several models, arranged side by side."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.inference.result import Check
from shrimp.methods.delay_difference.model.sampling import describe_prior
from shrimp.methods.delay_difference.validation.steps import ValidationSteps
from shrimp.page.formats import decimals, literal, p_value, probability
from shrimp.page.grading import grade_table
from shrimp.page.tables import Heading

if TYPE_CHECKING:
    from shrimp.methods.delay_difference.assessment import DelayDifference

RESIDUAL_COLUMNS: dict[str, Heading] = {
    "model": "Model",
    "group": "Group",
    "count": "Count",
    "mean": ("Mean", decimals(2)),
    "sd": ("SD", decimals(2)),
    "skewness": ("Skewness", decimals(2)),
    **{f"p_{test}": (f"p, {test}", p_value) for test in ("bias", "autocorrelation", "normality")},
}
RHO_COLUMNS: dict[str, Heading] = {
    "model": "Model",
    "fitted": "Peels fitted",
    "biomass_t_overall": ("Biomass, all", decimals(2)),
    "biomass_t_five_year": ("Biomass, 5 years", decimals(2)),
    "recruits_t_overall": ("Recruits, all", decimals(2)),
    "recruits_t_five_year": ("Recruits, 5 years", decimals(2)),
    "natural_mortality_overall": ("Mortality, all", decimals(2)),
    "natural_mortality_five_year": ("Mortality, 5 years", decimals(2)),
}
_GROWTH_RULES = ["last", "mean", "median"]
PROJECTION_COLUMNS: dict[str, Heading] = {
    "model": "Model",
    "scale": "Projected",
    **{rule: (f"Bias, {rule}", decimals(1)) for rule in _GROWTH_RULES},
    **{f"{rule}_absolute": (f"Error, {rule}", decimals(1)) for rule in _GROWTH_RULES},
}
OUTCOME_COLUMNS: dict[str, Heading] = {
    "nll": ("NLL", decimals(1)),
    "survey_ratio": ("Ratio to survey", decimals(2)),
    "biomass_t": "Last biomass (t)",
    "times_lrp": ("Multiple of LRP", decimals(2)),
}
SELF_TEST_COLUMNS: dict[str, Heading] = {
    "model": "Model",
    "fitted": "Replicates fitted",
    "biomass_error": ("Bias of biomass (%)", decimals(1)),
    "biomass_covered": ("Coverage of biomass (%)", decimals(0)),
    "status_error": ("Bias of status (%)", decimals(1)),
    "status_covered": ("Coverage of status (%)", decimals(0)),
}
NUTS_COLUMNS: dict[str, Heading] = {
    "model": "Model",
    "method": "Method",
    "estimate": "Last biomass (t)",
    "lower": "Lower (t)",
    "upper": "Upper (t)",
    "process_sd": ("Process SD", decimals(2)),
    "p_above_lrp": ("Above LRP", probability),
    "r_hat": ("R-hat", decimals(3)),
    "effective_size": ("Effective size", decimals(0)),
    "divergences": "Divergent",
}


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
        f"**{name.upper()} fails on {check.name.lower()}.** {literal(check.message)}"
        for name, checks in list(verdicts.items())[1:]
        for check in checks
        if check.status == "fail"
    ]


def retrospective(validation: ValidationSteps) -> pd.DataFrame:
    rho = validation.mohns_rho.set_index("quantity").stack()
    row = {f"{quantity}_{span}": value for (quantity, span), value in rho.items()}
    fitted = f"{len(validation.passed_peels)} of {len(validation.peels)}"
    return pd.DataFrame([{"fitted": fitted, **row, "mase": validation.mase}])


def projection_errors(validation: ValidationSteps) -> pd.DataFrame:
    errors = 100 * validation.projections.pivot(index=["scale", "year"], columns="growth", values="error")
    errors = errors.reindex(columns=_GROWTH_RULES)
    table = errors.groupby("scale").mean().join(errors.abs().groupby("scale").mean(), rsuffix="_absolute")
    return table.sort_index(ascending=False).rename_axis(columns=None).reset_index()


def self_test(validation: ValidationSteps) -> pd.DataFrame:
    table = validation.self_test
    percentages = 100 * table.drop(columns="converged").mean()
    return pd.DataFrame([{"fitted": f"{table['converged'].sum()} of {len(table)}", **percentages}])


def nuts_comparison(assessment: DelayDifference, models: list[str]) -> pd.DataFrame:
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


def priors(assessment: DelayDifference, models: list[str]) -> pd.DataFrame:
    names = pd.concat([assessment.nuts_fit(model).parameters()["name"] for model in models]).unique()
    penalised = [model.upper() for model in models if assessment.nuts_fit(model).penalised]
    return pd.DataFrame({"parameter": names, "prior": [describe_prior(name, penalised) for name in names]})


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


def sampled_models(assessment: DelayDifference) -> list[str]:
    """Those that the settings ask NUTS for, whether or not their Laplace fit passed."""
    wanted: set[str] = set(assessment.settings.validation.nuts)
    if assessment.settings.advice.inference == "nuts":
        wanted.add(assessment.advice_model)
    return [name for name in assessment.fits() if name in wanted]
