"""Runs of one stock under other settings, and what each found. None is validated, so each takes only a fit."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from shrimp.advice.driver import DriverTest
from shrimp.errors import FitError, InputError, Unavailable
from shrimp.language import joined, own_words, say
from shrimp_book.stock.changes import Changes
from shrimp_book.studies.study import Study

_PEELS = 10


@dataclass(frozen=True)
class Run:
    """``study`` is None if it gives no advice, and ``failure`` then says why."""

    name: str
    changes: Changes
    study: Study | None
    failure: str = ""


def fitted(name: str, changes: Changes, study: Study) -> Run:
    if not study.gives_advice:
        refusal = say("{model} failed its checks, so it gives no advice.", model=study.fit().label)
        return Run(name, changes, None, joined([refusal, study.fit().failures[0].message]))
    study.managed.tac  # noqa: B018 (it raises InputError if a reference point or the rule does not suit this fit)
    return Run(name, changes, study)


def attempted(name: str, changes: Changes, make: Callable[[], Study]) -> Run:
    """Whatever stops one run is kept as its result, so that it stops no other."""
    try:
        return fitted(name, changes, make())
    except Exception as error:
        cause = (
            str(error.problems[0]) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        )
        return Run(
            name, changes, None, own_words(cause)
        )  # an error has no French, so it is marked as English


def outcome(run: Run, base: Study | None) -> dict[str, Any]:
    """A row of ``runs.csv``. Every run's risk is of one catch, the likeliest under ``base``."""
    row: dict[str, Any] = {"run": run.name, "converged": run.study is not None}
    if not (study := run.study):
        return row
    managed, status = study.managed, study.status()
    catch_t = base.managed.expected_t if base and base.managed.unit == managed.unit else None
    return row | {
        "status_value": status.value,
        "lrp": status.lrp,
        "p_above_lrp": status.p_above_lrp,
        "tac_t": managed.tac.tac_t * managed.unit_t if managed.tac else np.nan,
        "year": status.year,
        "model": study.advice_model,
        "status_quantity": study.status_quantity,
        "usr": status.usr,
        "zone": status.zone,
        "risk_catch_t": np.nan if catch_t is None else catch_t * managed.unit_t,
        "worst_p_below_lrp": worst_risk(study, catch_t),
        "warnings": sum(check.status == "warn" for check in study.fit().checks),
    }


def driver_test(study: Study, without: Study) -> DriverTest:
    """``study`` has a driver and passed its checks, and ``without`` is the same with none."""
    forecasts = {}
    for name, one in (("with", study), ("without", without)):
        with suppress(FitError, Unavailable):
            forecasts[name] = one.next_surveys(_PEELS)
    return DriverTest.of(*study.driver_effect(), forecasts, study.survey_index.set_index("year")["estimate"])


def worst_risk(study: Study, catch_t: float | None) -> float:
    """The highest yearly chance of being below the LRP under a constant catch, if the method can say."""
    if catch_t is None or not study.has_outlook:
        return np.nan
    return study.future.worst_risks("blended", [catch_t])[0]
