"""``assessment.reference_points``: what its chapter calls."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from shrimp.delay_difference.reference_points import memory
from shrimp.errors import Unavailable
from shrimp.inference.result import require_converged
from shrimp.language import english, joined, say
from shrimp.settings import overridden
from shrimp_book.charts import reference_points as shared_charts
from shrimp_book.charts.series import note
from shrimp_book.charts.theme import Chart, panels
from shrimp_book.formats import as_heading, in_sentence
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference.reference_points import charts, layout, sentences
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.report.tables import headed
from shrimp_book.studies.delay_difference.reference_points.steps import ReferenceSteps

if TYPE_CHECKING:
    from shrimp.settings import Section
    from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_ONLY_BIOMASS = english(
    "so the stock of those years follows total biomass and says nothing of spawners as such"
)


@dataclass(frozen=True, kw_only=True, repr=False)
class StockRecruit(Analysis):
    """The ``table`` pairs each year's recruits with the stock of the year before."""

    influence: pd.DataFrame
    """The Ricker fit with all years, and then without each in turn."""


@dataclass(frozen=True, kw_only=True, repr=False)
class SustainableYield(Analysis):
    """The ``table`` has the reference points of each scenario and setting, and the ``chart`` the yield curves."""

    by_rate: pd.DataFrame
    """The long-run stock and catch under every rate tried."""
    unfished_chart: Chart
    """The stock's path without fishing."""
    spread: pd.DataFrame
    """The mean stocks, where the ``table`` prints medians, and the variation of catch and the collapses at MSY."""


@dataclass(frozen=True, kw_only=True, repr=False)
class HarvestRules(Analysis):
    """The ``table`` sets the two rules side by side at every other rate."""

    by_rate: pd.DataFrame
    """Risk and catch for every scenario, rule and rate."""


class ReferencePoints:
    """The evidence on reference points, from the advice model. None of it changes the adopted ones.

    An argument left out takes the stock's setting, and one given changes that result alone. Each analysis raises
    FitError if the fit failed, and Unavailable if the data cannot support it.

    >>> assessment.reference_points.msy(runs=500, max_rate=0.2).table
    """

    def __init__(self, assessment: DelayDifferenceStudy) -> None:
        self._assessment = assessment

    def stock_recruit(self) -> StockRecruit:
        """Ricker and hockey-stick curves, and how far the Ricker fit depends on single years."""
        steps = self._delay_steps()
        return StockRecruit(
            finding=joined(
                [
                    say(
                        "{{numref}}`fig-stock-recruit` shows both curves, and how far the Ricker fit "
                        "moves when a year is "
                        "left out."
                    ),
                    sentences.stock_and_recruits(steps.influence),
                    sentences.assumed_fractions(self._assessment, _ONLY_BIOMASS),
                ]
            ),
            table=steps.pairs,
            chart=charts.stock_and_recruits(steps.pairs, steps.influence, self._stock_label),
            influence=steps.influence,
        )

    def autocorrelations(self) -> Analysis:
        """Partial autocorrelations of recruitment errors, growth and the SSB fraction, with and without trends."""
        self._delay_steps()
        past = self._assessment.past
        measured = past["fraction"].mask(past.index.isin(self._assessment.simulated.assumed_years))
        table = memory.partial_autocorrelations(memory.simulated_series(past.assign(fraction=measured)))
        return Analysis(
            finding=joined(
                [
                    say("{{numref}}`fig-autocorrelations` shows each series that is long enough and varies."),
                    sentences.memory(table),
                ]
            ),
            table=table,
            chart=charts.partial_autocorrelations(table),
        )

    def msy(
        self, runs: int | None = None, years: int | None = None, max_rate: float | None = None
    ) -> SustainableYield:
        """Maximum sustainable yield from ``runs`` simulations of ``years`` years, at rates up to ``max_rate``."""
        assessment = self._assessment
        options = overridden(assessment.settings.simulations, runs=runs, years=years, max_rate=max_rate)
        steps = self._delay_steps(simulations=options)
        points, stock_t = steps.msy, assessment.series(assessment.status_quantity)["estimate"]
        size = say(
            "There are {runs:,} runs of {years} years for every setting and rate, of which the last {kept} years are "
            "kept.",
            runs=options.runs,
            years=options.years,
            kept=options.years // 4,
        )
        paragraphs = [
            joined([sentences.scenarios(assessment), size]),
            sentences.process_error_mean(assessment),
            say(
                "{{numref}}`fig-unfished` shows whether the unfished stock settles, and {{numref}}`fig-yield` "
                "whether the catch has a peak. {{numref}}`tab-msy` gives the reference points that follow, with "
                "any fault. In {{numref}}`tab-msy_spread`, a mean far above its median, or many collapses, warns "
                "that they describe few of the runs."
            ),
            sentences.msy_verdict(points, steps.influence, stock_t),
        ]
        rates = assessment.series("exploitation").set_index("year")["estimate"].dropna()
        last_rate = float(rates.iloc[-1]) if len(rates) else float("inf")
        is_drawn = last_rate <= options.max_rate
        return SustainableYield(
            finding="\n\n".join(paragraphs),
            table=headed(layout.with_faults(points), **layout.LEVEL_COLUMNS),
            spread=headed(points[list(layout.SPREAD_COLUMNS)], **layout.SPREAD_COLUMNS),
            chart=charts.yield_curves(steps.yields.by_rate, points, last_rate),
            legend=say("The dashed vertical line is the rate of {year}.", year=rates.index[-1])
            if is_drawn
            else "",
            by_rate=steps.yields.by_rate,
            unfished_chart=charts.unfished(steps.yields.unfished, self._stock_label),
        )

    def candidates(self) -> Analysis:
        """Each candidate limit with its interval, and the chance that the stock is above it."""
        assessment, table = self._assessment, self._steps().candidates()
        status = assessment.status()
        notes = table["note"].mask(table["adopted"], say("adopted as the LRP"))
        series = assessment.series(status.quantity)
        return Analysis(
            finding=joined(
                [
                    sentences.candidates(table, status.value, assessment.year),
                    sentences.assumed_fractions(assessment, say("and the intervals allow for its error")),
                ]
            ),
            table=headed(table.assign(note=notes), **layout.CANDIDATE_COLUMNS),
            chart=charts.candidates(series, table, self._stock_label, status.lrp),
            legend=say("The stock is measured as {quantity}.", quantity=NOUNS[status.quantity]),
        )

    def aim(self, index_years: int | None = None, parent_lags: Sequence[int] | None = None) -> Analysis:
        """An Index Method: the relative F at which the stock replaces itself.

        Catch is divided by the mean stock of ``index_years`` years, and the stock by its mean ``parent_lags`` ago.
        """
        options = overridden(self._assessment.settings.aim, index_years=index_years, parent_lags=parent_lags)
        result = self._steps(aim=options).replacement
        figure = say(
            "{{numref}}`fig-aim` plots the two ratios on log scales, so the stock replaces itself where the line "
            "crosses zero."
        )
        finding = joined(
            [figure, sentences.aim(result), sentences.assumed_fractions(self._assessment, _ONLY_BIOMASS)]
        )
        return Analysis(finding=finding, table=result.points, chart=charts.replacement(result))

    def exploitation_and_biomass(self) -> Analysis:
        """Each year's exploitation against its total biomass, for every model that passed its checks."""
        assessment, paths = self._assessment, {}
        require_converged(assessment.fit())
        for model, fit in assessment.fits().items():
            if fit.converged:
                columns = {
                    name: assessment.series(name, model).set_index("year")["estimate"]
                    for name in ("biomass_t", "exploitation")
                }
                paths[model] = pd.DataFrame(columns).dropna().reset_index().assign(model=fit.label)
        table = pd.concat(paths.values(), ignore_index=True)
        source = (
            say("These figures are from {model}.", model=in_sentence(assessment.fit().label))
            if len(paths) > 1
            else ""
        )
        return Analysis(
            finding=joined([sentences.exploitation_and_biomass(paths[assessment.advice_model]), source]),
            table=table,
            chart=charts.exploitation_paths(table) if len(table) else note(say("No rate can be shown")),
        )

    def fishing_and_change(self) -> Analysis:
        """Whether years of higher exploitation were followed by declines."""
        assessment = self._assessment
        require_converged(assessment.fit())
        rates, findings = assessment.series("exploitation"), []
        plots: list[Chart] = []
        for quantity in dict.fromkeys(["biomass_t", assessment.status_quantity]):
            stock, noun = assessment.series(quantity), NOUNS[quantity]
            if quantity == "ssb_t":
                stock = stock[~stock["year"].isin(assessment.simulated.assumed_years)]
            findings.append(sentences.fishing_and_change(stock, rates, noun))
            if findings[-1] or not plots:
                plots.append(
                    shared_charts.phase_plot(stock, rates, noun if quantity == "ssb_t" else say("biomass"))
                )
        left_out = sentences.assumed_fractions(assessment, say("so changes in SSB are not tested there"))
        return Analysis(finding=joined([*findings, left_out]), chart=panels(plots))

    def harvest_rules(
        self, runs: int | None = None, years: int | None = None, max_rate: float | None = None
    ) -> HarvestRules:
        """An exploratory closed-loop trial of two rules, in ``runs`` simulations of ``years`` years.

        The rates tried reach four times ``max_rate``, which is the highest of the search for MSY.
        """
        assessment = self._assessment
        options = overridden(
            assessment.settings.simulations, runs=runs, harvest_years=years, max_rate=max_rate
        )
        steps = self._delay_steps(simulations=options)
        by_rate = steps.trade_offs
        side_by_side = layout.trade_offs(by_rate)[0]
        paragraphs = [
            sentences.assessment_error(
                steps.assessment_error, steps.ramp_t, assessment.status().usr is not None
            ),
            say(
                "{{numref}}`fig-trade-offs` shows the catch that each rule gives for its risk, and "
                "{{numref}}`tab-harvest_rules_compared` sets the rules side by side at the same rates. Over "
                "{years} years:",
                years=options.harvest_years,
            ),
            sentences.trade_offs(by_rate),
        ]
        if (status := assessment.status()).value < status.lrp:
            paragraphs.append(
                say(
                    "The stock starts below the LRP, so every risk includes the years that it takes to rebuild."
                )
            )
        if assessment.simulated.doubts:
            paragraphs.append(
                say(
                    "**The simulations behind these figures were found unsound above**, so they serve to compare the "
                    "two rules, and not to choose a rate or a catch."
                )
            )
        risks = by_rate.assign(risk_pct=100 * by_rate["p_below_lrp"])
        return HarvestRules(
            finding="\n\n".join(paragraphs),
            table=headed(side_by_side, **layout.RULE_COLUMNS),
            chart=charts.catch_against(risks, ("risk_pct", say("Risk (%)")), "rule"),
            by_rate=by_rate,
        )

    def temperature(self) -> Analysis:
        """A likelihood-ratio test of whether natural mortality follows the survey's bottom temperature."""
        assessment, steps = self._assessment, self._delay_steps()
        if not assessment.needs_are_met(["needs-temperature"]):
            raise Unavailable(say("the tows' bottom temperature is absent or never varies"))
        in_use = assessment.settings.model.mortality_covariate is not None
        return Analysis(
            finding=sentences.temperature(steps.temperature_test, in_use), table=steps.temperature_test
        )

    def _steps(self, **sections: Section) -> ReferenceSteps:
        require_converged(self._assessment.fit())
        return ReferenceSteps(self._assessment, **sections)

    def _delay_steps(self, **sections: Section) -> ReferenceSteps:
        if self._assessment.uses_production:
            raise Unavailable(
                say("a production model has no recruitment, growth or natural mortality of its own")
            )
        return self._steps(**sections)

    @property
    def _stock_label(self) -> str:
        return as_heading(NOUNS[self._assessment.status_quantity], " t")
