"""An interim update: the stock with its new data, against what the last full assessment fixed."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from shrimp.advice.harvest_rule import HarvestRule
from shrimp.advice.interim import Triggers
from shrimp.advice.status import zone
from shrimp.errors import InputError, Problem
from shrimp_book.stock.changes import Changes
from shrimp_book.studies.previous import read_provenance, read_summary, read_whole_summary, summary_path
from shrimp_book.studies.study import Study

_FORECAST = ["year", "estimate", "lower", "upper"]
_OTHER_SCALE = 1.5


def for_updates(study: Study) -> dict[str, Any] | None:
    """The part of ``summary.json`` that a later update holds to. A failed fit fixes nothing."""
    if not study.gives_advice:
        return None
    options, forecast = study.managed.options, study.survey_forecast
    return {
        "triggers": study.settings.triggers.model_dump(mode="json"),
        "survey_forecast": None if forecast is None else forecast.to_dict("records"),
        "harvest_rule": options.harvest_rule and options.harvest_rule.model_dump(mode="json"),
        "removal_reference": options.removal_reference,
        "swept_area": study.taken_as_tonnes,
    }


@dataclass(frozen=True)
class FullAssessment:
    """Its published results. What they do not record is None or empty, as is much in the first two releases."""

    year: int
    model: str
    quantity: str
    value: float
    levels: dict[str, float]  # ``lrp``, and ``usr`` and ``trp`` if it had them
    settings: dict[str, Any] | None
    triggers: Triggers | None
    forecast: pd.DataFrame | None
    harvest_rule: HarvestRule | None
    removal_reference: float | None
    swept_area: list[str] | None  # the indices that it took to be in tonnes, where its folder did not say
    tacs_t: dict[int, float]  # the rule's, by its year
    rule_risk: float | None  # in the worst year of the outlook

    @classmethod
    def read(cls, folder: str | Path, study: Study) -> Self:
        """Raises InputError unless it is an earlier full assessment of this stock, by this method, that gave advice."""
        known = read_summary(folder, study.settings.name, study.year)
        summary, file = read_whole_summary(folder), str(summary_path(folder))
        if "update" in summary:
            remedy = "give the results of the last full assessment"
            raise InputError(Problem(file, "it is from an interim update", remedy))
        if not (known["lrp"] and known["status_value"] is not None):
            cause = "that assessment's fit failed, so it has no reference points to hold"
            raise InputError(Problem(file, cause, "make a full assessment with 'shrimp build'"))
        if summary.get("report") != study.settings.report:
            cause = f"it is by the {summary.get('report')} method, and stock.yml has {study.settings.report}"
            raise InputError(Problem(file, cause, "restore the method, or make a full assessment"))
        try:
            fixed = summary.get("for_updates") or {}
            settings = read_provenance(folder).get("settings")
            advice = fixed or (settings or {}).get("advice", {})
            rule, rows = advice.get("harvest_rule"), fixed.get("survey_forecast")
            given = summary.get("harvest_rule") or {}
            return cls(
                year=known["year"],
                model=str(summary["model"]),
                quantity=known["status_quantity"],
                value=known["status_value"],
                levels={name: float(summary[name]) for name in ("lrp", "usr", "trp") if summary.get(name)},
                settings=settings,
                triggers=Triggers.model_validate(fixed["triggers"]) if fixed else None,
                forecast=pd.DataFrame(rows)[_FORECAST].astype(float).astype({"year": int}) if rows else None,
                harvest_rule=HarvestRule.model_validate(rule) if rule else None,
                removal_reference=advice.get("removal_reference"),
                swept_area=fixed.get("swept_area"),
                tacs_t={int(given["year"]): float(given["tac_t"])} if given.get("tac_t") is not None else {},
                rule_risk=float(given["risks"]["tac"]["worst_p_below_lrp"]) if given.get("risks") else None,
            )
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(Problem(file, "it is not a build's summary", "build that year again")) from None

    def held_in(self, study: Study) -> Changes:
        """The settings that hold it. What it did not fix stays as in ``stock.yml``."""
        advice: Changes = {name: {"rule": "fixed", "tonnes": level} for name, level in self.levels.items()}
        advice |= study.advice_by(self.model, self.quantity)
        if self.harvest_rule:
            advice["harvest_rule"] = self.harvest_rule.model_dump(mode="json")
        if self.removal_reference:
            advice["removal_reference"] = self.removal_reference
        triggers = self.triggers.model_dump(mode="json") if self.triggers else {}
        # An empty list of indicators must not clear those that have been added since.
        held = {"advice": advice, "triggers": {key: one for key, one in triggers.items() if one != {}}}
        if self.swept_area is not None and study.taken_as_tonnes is not None:
            held["inputs"] = {
                "swept_area": self.swept_area
            }  # another guess would give the stock another scale
        return held


@dataclass(frozen=True)
class Trigger:
    """``tripped`` is None if it could not be evaluated. It is tripped outside the limits, or by another zone."""

    name: str
    kind: str  # survey, zone or indicator
    tripped: bool | None
    value: float | str | None = None
    before: float | str | None = None  # the forecast, or the value at the full assessment
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True)
class Interim:
    """``study`` has the held settings. ``forecast`` is the full assessment's, or was made again, or is None."""

    study: Study
    full: FullAssessment
    forecast: pd.DataFrame | None

    @cached_property
    def survey(self) -> pd.Series:
        return self.study.survey_index.set_index("year")["estimate"].dropna()

    @property
    def has_new_survey(self) -> bool:
        return bool((self.survey.index > self.full.year).any())

    @cached_property
    def triggers(self) -> list[Trigger]:
        options = self.study.settings.triggers
        usual = [(options.survey_interval, self._survey), (options.zone, self._zone)]
        return [*(evaluate() for is_set, evaluate in usual if is_set), *self._indicators()]

    @property
    def is_confirmed(self) -> bool:
        """Whether there is the evidence to say that the advice stands. Only an indicator may be missing."""
        unknown = [one for one in self.triggers if one.tripped is None and one.kind != "indicator"]
        return self.study.gives_advice and self.has_new_survey and not (unknown or self.is_rescaled)

    @property
    def is_rescaled(self) -> bool:
        """Whether the estimates have moved so far that levels in tonnes no longer mean what they did."""
        return self.study.gives_advice and bool(abs(np.log1p(self.revision)) > np.log(_OTHER_SCALE))

    @property
    def reopen(self) -> bool:
        return not self.is_confirmed or any(one.tripped for one in self.triggers)

    def _survey(self) -> Trigger:
        if not self.has_new_survey:
            return Trigger("survey", "survey", None)
        year, value = self.survey.index[-1], float(self.survey.iloc[-1])
        if self.forecast is None or year not in self.forecast["year"].to_numpy():
            return Trigger("survey", "survey", None, value)
        median, lower, upper = map(float, self.forecast.set_index("year").loc[year, _FORECAST[1:]])
        return Trigger("survey", "survey", not lower <= value <= upper, value, median, lower, upper)

    def _zone(self) -> Trigger:
        """Both years are judged by the same levels, even if the USR is newer than the full assessment."""
        levels = self.full.levels
        if not self.study.gives_advice:
            return Trigger(
                "zone", "zone", None, before=zone(self.full.value, levels["lrp"], levels.get("usr"))
            )
        status = self.study.status()
        before = zone(self.full.value, status.lrp, status.usr)
        return Trigger("zone", "zone", status.zone != before, status.zone, before)

    def _indicators(self) -> Iterator[Trigger]:
        for name, threshold in self.study.settings.triggers.indicators.items():
            values = self.study.indicator(name)
            value, before = (float(values.get(year, np.nan)) for year in (self.study.year, self.full.year))
            fallen = (1 - threshold.fall) * before if threshold.fall and before > 0 else None
            lower = max((level for level in (threshold.below, fallen) if level is not None), default=None)
            tripped = threshold.is_tripped(value, before)
            now, then = (None if np.isnan(one) else one for one in (value, before))
            yield Trigger(name, "indicator", tripped, now, then, lower, threshold.above)

    @property
    def revision(self) -> float:
        """What the new data did to the estimate for the year of the full assessment, as a share of it."""
        with suppress(KeyError):
            return float(self.study.judged()[0].estimate[self.full.year] / self.full.value - 1)
        return np.nan
