"""What every kind of assessment offers."""

import importlib
from pathlib import Path
from typing import Any

import pandas as pd

from shrimp.advice.status import Status
from shrimp.errors import FitError, InputError, Problem
from shrimp.inference.result import AnyFit
from shrimp.stock.examples import locate
from shrimp.stock.folder import load_stock
from shrimp.stock.settings import Settings, report_of

_SUMMARY_KEYS = {
    "status_value": "value",
    "status_lower": "lower",
    "status_upper": "upper",
    **{name: name for name in ("lrp", "p_above_lrp", "usr", "p_above_usr")},
}


class Assessment:
    """The assessment of ``stock`` (a folder, or an example's name) with the data up to ``year``.

    The result is the subclass for the report that ``stock.yml`` names. Raises InputError, with every problem found,
    if the folder cannot be assessed. docs/python.md lists the members that are public.
    """

    settings: Settings
    models: list[str]
    advice_model: str

    def __new__(cls, stock: str | Path = "ess", year: int | None = None) -> Any:
        if cls is not Assessment:
            return super().__new__(cls)
        words = report_of(locate(stock) / "stock.yml").split("-")
        module = importlib.import_module(f"shrimp.assessment.{'_'.join(words)}")
        return super().__new__(getattr(module, "".join(map(str.title, words))))

    def __init__(self, stock: str | Path = "ess", year: int | None = None) -> None:
        self.source = stock
        self.stock = load_stock(stock, None if year is None else int(year))
        self.year, self.settings = self.stock.year, self.stock.settings

    def fit(self, model: str | None = None) -> AnyFit:
        """A model's fit, by default the one behind the advice. One that failed says so in ``checks``."""
        raise NotImplementedError

    @property
    def status_quantity(self) -> str:
        """The series on which status is judged."""
        raise NotImplementedError

    def status(self) -> Status:
        """The last year against the reference points. Raises FitError if the fit failed."""
        raise NotImplementedError

    def series(self, quantity: str | None = None, model: str | None = None) -> pd.DataFrame:
        """Yearly estimates with their intervals, as in ``series.csv``: one quantity, or all."""
        series = self._all_series(self.fit(model))
        return series[series["quantity"] == quantity].reset_index(drop=True) if quantity else series

    def _all_series(self, fit: Any) -> pd.DataFrame:
        return fit.series()

    def fits(self) -> dict[str, Any]:
        """Every model that the tables allow."""
        return {model: self.fit(model) for model in self.models}

    @property
    def gives_advice(self) -> bool:
        return self.fit().converged

    def decision_table(self) -> pd.DataFrame:
        """Next year's stock under a range of catches. Raises FitError if the fit failed."""
        cause = f"the {self.settings.report} report makes no projection"
        raise InputError(Problem("stock.yml", cause, "use summary() for its status"))

    def summary(self) -> dict[str, Any]:
        """The contents of ``summary.json``. Estimates are None if the fit failed."""
        settings = self.settings
        summary = {
            "stock": settings.name,
            "report": settings.report,
            "year": self.year,
            "simulated": bool(settings.simulated),
            "simulated_tables": settings.simulated,
            "model": self.advice_model,
            "converged": self.gives_advice,
            "status_quantity": self.status_quantity,
        }
        if not self.gives_advice:
            return summary | dict.fromkeys(["biomass_t", *_SUMMARY_KEYS])
        status = self.status()
        estimates = {key: getattr(status, name) for key, name in _SUMMARY_KEYS.items()}
        return summary | {"biomass_t": self._last_biomass_t()} | estimates

    @property
    def official_catch(self) -> pd.DataFrame:
        """``catch_history`` with all its columns, and no rows if there is none."""
        table = self.stock.tables.get("catch_history", pd.DataFrame({"year": pd.Series(dtype=int)}))
        return table.reindex(columns=["year", "catch_t", "tac_t"]).sort_values("year", ignore_index=True)

    def _last_biomass_t(self) -> float | None:
        return float(self.series("biomass_t")["estimate"].iloc[-1])

    def _require_model(self, model: str, needs: dict[str, str]) -> None:
        """``needs`` names the inputs of each model that this report has."""
        if model not in needs:
            raise InputError(
                Problem(model, "this report has no such model", f"use one of {', '.join(needs)}")
            )
        if model not in self.models:
            raise InputError(Problem(model, "the folder lacks this model's inputs", f"add {needs[model]}"))


def require_converged(fit: AnyFit) -> None:
    if not fit.converged:
        reasons = " ".join(check.message for check in fit.failures)
        raise FitError(f"{fit.label} failed its checks, so it gives no advice. {reasons}")
