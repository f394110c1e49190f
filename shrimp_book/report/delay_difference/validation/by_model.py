"""One test's results for several models, side by side."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from shrimp.inference.result import Check
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.findings import compared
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
    return compared({name.upper(): test(tested) for name, tested in models.items()})
