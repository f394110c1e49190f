"""One test's results for several models, side by side."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from shrimp.inference.result import Check
from shrimp.language import joined, listed
from shrimp_book.formats import literal
from shrimp_book.report.analysis import Analysis
from shrimp_book.studies.delay_difference.model_validation import ModelValidation

Models = dict[str, ModelValidation]


@dataclass(frozen=True, kw_only=True, repr=False)
class DetailedAnalysis(Analysis):
    """An analysis whose ``table`` summarises many rows."""

    details: pd.DataFrame
    """Those rows."""


def of_each(models: Models, table: Callable[[ModelValidation], pd.DataFrame]) -> pd.DataFrame:
    return one_table({name.upper(): table(tested) for name, tested in models.items()})


def one_table(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Every model's table, one under the other, with a ``model`` column first."""
    return pd.concat(tables, names=["model"]).reset_index(level=0).reset_index(drop=True)


def findings_by(test: Callable[[ModelValidation], Check], models: Models) -> str:
    return said_once({name: test(tested) for name, tested in models.items()})


def said_once(checks: dict[str, Check]) -> str:
    """What one test found in each model, said once for the models that agree."""
    models: dict[str, list[str]] = {}
    for model, check in checks.items():
        models.setdefault(check.message, []).append(model.upper())
    return joined(f"**{listed(names)}.** {literal(message)}" for message, names in models.items())
