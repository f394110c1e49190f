"""The peels beside the full fit, with Mohn's rho."""

import pandas as pd

from shrimp.inference.result import Check
from shrimp.language import joined, say
from shrimp_book.charts.retrospective import PeeledSeries, Peels
from shrimp_book.formats import decimals, year_ranges
from shrimp_book.report.delay_difference.validation.by_model import Models, findings_by, of_each
from shrimp_book.report.shared import grading
from shrimp_book.report.tables import headed
from shrimp_book.studies.delay_difference.model_validation import ModelValidation


def analysis(models: Models) -> Peels:
    titles = {
        "biomass_t": say("Biomass (t)"),
        "recruits_t": say("Recruits (t)"),
        "natural_mortality": say("Natural mortality"),
    }
    series, sentences = {}, [findings_by(grade, models)]
    for name, tested in models.items():
        model = name.upper()
        series[model] = {title: PeeledSeries(*peel_series(tested, key)) for key, title in titles.items()}
        if failed := tested.peels.keys() - tested.passed_peels.keys():
            years = year_ranges(failed)
            sentences.append(say("{model} could not be fitted up to {years}.", model=model, years=years))
    rho = headed(
        of_each(models, rho_row),
        model=say("Model"),
        fitted=say("Peels fitted"),
        biomass_t_overall=(say("Biomass, all"), decimals(2)),
        biomass_t_five_year=(say("Biomass, 5 years"), decimals(2)),
        recruits_t_overall=(say("Recruits, all"), decimals(2)),
        recruits_t_five_year=(say("Recruits, 5 years"), decimals(2)),
        natural_mortality_overall=(say("Mortality, all"), decimals(2)),
        natural_mortality_five_year=(say("Mortality, 5 years"), decimals(2)),
    )
    return Peels(series, rho, joined(sentences))


def grade(tested: ModelValidation) -> Check:
    return grading.retrospective(tested.retrospective.errors["biomass_t"])


def rho_row(tested: ModelValidation) -> pd.DataFrame:
    rho = tested.retrospective.mohns_rho.set_index("quantity").stack()
    row = {f"{quantity}_{span}": value for (quantity, span), value in rho.items()}
    fitted = say("{passed} of {count}", passed=len(tested.passed_peels), count=len(tested.peels))
    return pd.DataFrame([{"fitted": fitted, **row, "mase": tested.mase}])


def peel_series(tested: ModelValidation, quantity: str) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """The full fit's series and the peels', from five years before the deepest peel."""
    full, informed = tested.fit.series(quantity), tested.study.informed_series(quantity, tested.model)
    first = max(min(tested.peels, default=0) - 5, informed["year"].min())
    return full[full["year"] >= first], [fit.series(quantity) for fit in tested.passed_peels.values()]
