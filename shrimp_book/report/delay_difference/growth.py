"""``assessment.growth``: from lengths and weights to the growth rates that the models use."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.errors import Unavailable
from shrimp.language import joined, listed, say, say_for
from shrimp_book.charts.lengths import length_frequencies
from shrimp_book.charts.scatter_plots import normal_quantiles, scatter
from shrimp_book.charts.series import from_columns, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import decimals
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference import layout, sentences
from shrimp_book.report.tables import headed

if TYPE_CHECKING:
    from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_MOST_POINTS = 1500


class Growth:
    """Ages from lengths, the growth curve, weight at length, and the rates that follow from them.

    >>> assessment.growth.rates().table
    """

    def __init__(self, assessment: DelayDifferenceStudy) -> None:
        self._assessment, self._data, self._stock = assessment, assessment.data, assessment.stock

    def modes(self) -> Modes:
        """Each year's length composition as a mixture of age groups."""
        lengths, options = self._data.lengths, self._stock.settings.modes
        finding = say(
            "Each year was fitted with {counts} {distribution} modes, each with a standard deviation of {sd:g} mm, "
            "and took the number with the lowest AIC. The usual first mode is age {age}.",
            counts=listed(options.counts, "or"),
            distribution=say_for("modes", "normal")
            if options.distribution == "normal"
            else say_for("modes", "lognormal"),
            sd=options.sd_mm,
            age=options.first_age,
        )
        if self._stock.has("modal_ages"):
            finding = joined([finding, say("The ages of some years were set by the analyst.")])
        return Modes(
            finding=finding,
            table=lengths.modes,
            chart=length_frequencies(lengths.fitted_lengths, lengths.modes),
            numbers_at_age=layout.numbers_at_age(lengths.modes),
        )

    def curve(self) -> Analysis:
        """The von Bertalanffy curve. The table has its length at a range of ages."""
        lengths = self._data.lengths
        curve, aged, numbers = lengths.curve, lengths.curve_modes, lengths.numbers
        longer = (
            numbers["estimate"][numbers["carapace_mm"] > curve.asymptotic_mm].sum()
            / numbers["estimate"].sum()
        )
        origin = (
            say("The curve was supplied by the analyst.")
            if self._stock.settings.biology.von_bertalanffy
            else say(
                "It is fitted to the modes, weighted by their shares. Each year's oldest is left out, because it "
                "pools the older ages."
            )
        )
        ages = np.linspace(aged["age"].min() - 0.5, aged["age"].max() + 0.5, 50)
        line = pd.DataFrame({"age": ages, "mean_mm": curve.length_mm(ages)})
        axes = ("age", say("Age (years)")), ("mean_mm", say("Carapace length (mm)"))
        return Analysis(
            finding=joined([origin, sentences.growth_curve(curve, longer)]),
            table=line,
            chart=scatter(aged, *axes, line, width=380, height=170),
        )

    def length_weight(self) -> LengthWeight:
        """Weight at length by stratum, with a chart of its residuals."""
        fits = self._data.samples.length_weight_fits
        if fits.empty:
            raise Unavailable(
                say("no stratum had enough shrimp weighed in one year, so one relation serves for all")
            )
        residuals = self._data.samples.weight_residuals()
        some = residuals.iloc[:: len(residuals) // _MOST_POINTS + 1]
        by_length = scatter(some, ("carapace_mm", say("Carapace length (mm)")), ("residual", say("Residual")))
        table = headed(
            layout.length_weight_summary(fits),
            stratum=say("Stratum"),
            years=say("Years"),
            weighed=say("Shrimp weighed"),
            b=(say("Exponent"), decimals(2)),
            depth_slope=(say("Depth effect"), decimals(3)),
            field_sd=(say("Field SD"), decimals(3)),
            residual_sd=(say("Residual SD"), decimals(3)),
        )
        return LengthWeight(
            finding=say(
                "{{numref}}`tab-length_weight` summarises the fits. The median exponent is {exponent:.2f}, where "
                "three would mean that shrimp keep their shape as they grow. A bend in "
                "{{numref}}`fig-weight-residuals` would mean that some sizes are given the wrong weight, which would "
                "carry into the growth rates.",
                exponent=fits["b"].median(),
            ),
            table=table,
            fits=fits,
            chart=panels([by_length, normal_quantiles(residuals["residual"])]),
            legend=say("The left panel shows {count:,} of them.", count=len(some)),
        )

    def rates(self) -> Rates:
        """The growth in weight from each survey to the next, by stratum: ``g`` and ``g_recruits``."""
        data, measured = self._data, self._data.measured_growth
        charts = [
            time_series(
                from_columns(layout.growth_rates(self._assessment, rate)),
                say("Growth multiplier"),
                title=title,
                zero=False,
                height=120,
            )
            for rate, title in (("g", say("Biomass")), ("g_recruits", say("Recruits")))
        ]
        is_supplied = data.growth_source == "growth"
        medians = say(
            "The median rate is {biomass:.2f} for the biomass and {recruits:.2f} for recruits.",
            biomass=measured["g"].median(),
            recruits=measured["g_recruits"].median(),
        )
        return Rates(
            finding=joined([medians, sentences.assumed_growth(measured)]),
            table=layout.growth_table(self._assessment),
            chart=panels(charts, columns=1),
            measured=measured.copy(),
            sources=["growth"] if is_supplied else ["tows", "survey_samples", "survey_lengths", "belly_bag"],
        )

    def by_tow(self) -> pd.DataFrame:
        """Each sampled tow's own rates."""
        return self._data.samples.growth_by_tow(self._data.lengths.curve)


@dataclass(frozen=True, kw_only=True, repr=False)
class Modes(Analysis):
    numbers_at_age: pd.DataFrame
    """Millions by year and age."""


@dataclass(frozen=True, kw_only=True, repr=False)
class LengthWeight(Analysis):
    fits: pd.DataFrame
    """The fit of each stratum and year. ``table`` has their medians."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Rates(Analysis):
    measured: pd.DataFrame
    """The whole stock's rates by year, blank where they had to be assumed."""
    sources: list[str]
    """The tables behind them: for ``uses`` in ``Page.figure``."""
