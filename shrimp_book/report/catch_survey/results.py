"""The Collie-Sissenwine analysis, as a chapter shows it."""

from functools import partial

import pandas as pd

from shrimp.catch_survey.fitting import CsaFit
from shrimp.catch_survey.mortality import mean_f
from shrimp.catch_survey.settings import Csa
from shrimp.inference.result import TableFit, by_year, require_converged
from shrimp.language import joined, say, say_for
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import decimals, number, percent, year_ranges
from shrimp_book.report.analysis import Analyses, Analysis
from shrimp_book.report.production.precision import bias_check
from shrimp_book.report.shared.findings import closeness
from shrimp_book.report.shared.sentences import latest, no_advice, verdict
from shrimp_book.report.tables import Heading, findings, headed
from shrimp_book.studies.catch_survey.study import CatchSurveyStudy

_panel = partial(time_series, width=HALF, height=135)


class Results(Analyses[CatchSurveyStudy]):
    """The Collie-Sissenwine analysis. Asking for the estimates of a failed fit raises FitError.

    ``of`` is a result of the assessment's ``refit``, to present in place of the usual fit.

    >>> Assessment("gulf-of-maine").results.recent_f(years=5)
    """

    def model(self, *, of: CsaFit | None = None) -> Analysis:
        """What is assumed, and a chart of the two indices with the fit, if that passed its checks."""
        fit, charts = of or self._study.csa_fit, []
        titles = {"recruit_index": say("Recruit index"), "postrecruit_index": say("Post-recruit index")}
        for name, title in titles.items():
            seen = fit.table.rename(columns={name: "estimate"})
            charts.append(_panel(fit.series(name) if fit.converged else {}, title, survey=seen))
        legend = say("Lines are the fit, with 80% limits.")
        if not fit.converged:
            return Analysis(
                finding=assumed(fit.options),
                chart=panels(charts),
                legend=say("The fit failed, and is not drawn."),
            )
        seen, fitted = fit.table.set_index("year")["postrecruit_index"], by_year(fit, "postrecruit_index")
        finding = joined([assumed(fit.options), closeness(seen, fitted, say("the post-recruit index"))])
        return Analysis(finding=finding, chart=panels(charts), legend=legend)

    def checks(self, *, of: CsaFit | None = None) -> Analysis:
        """Whether the fit can be trusted, with a row for each check."""
        fit = of or self._study.csa_fit
        stops_advice = not fit.converged and fit is self._study.fit()
        return Analysis(finding=no_advice(fit) if stops_advice else verdict(fit), table=findings(fit))

    def estimates(self, *, of: CsaFit | None = None) -> Analysis:
        """Numbers in millions, any biomass in tonnes, and fishing mortality, by year."""
        require_converged(fit := of or self._study.csa_fit)
        table, columns = csa_table(fit)
        numbers = {say_for("shrimp", "All"): fit.series("abundance"), say("Recruits"): fit.series("recruits")}
        rates = {say("Log ratio"): fit.series("f"), say("Harvest rate"): fit.series("f_harvest")}
        abundance = latest(say("abundance"), fit.series("abundance"), " million")
        return Analysis(
            finding=joined([joined([abundance, catchability(fit)]), negative_f(fit)], "\n\n"),
            table=headed(table, **columns),
            chart=panels([_panel(numbers, say("Millions")), _panel(rates, "F", ribbons=1)]),
        )

    def recent_f(self, years: int = 3, *, of: CsaFit | None = None) -> pd.DataFrame:
        """Percentiles of the bootstraps' F by the log ratio, over the last one to ``years`` years."""
        require_converged(fit := of or self._study.csa_fit)
        return headed(
            with_year_spans(mean_f(fit, years)),
            years=say("Years"),
            method=say("Bootstraps"),
            lower=(say("10th percentile"), decimals(2)),
            median=(say("Median"), decimals(2)),
            upper=(say("90th percentile"), decimals(2)),
        )


def assumed(options: Csa) -> str:
    m, t, s = options.natural_mortality, options.catch_timing, options.recruit_selectivity
    values = say("Here $M$ = {m:g}, $T$ = {t:g} and $s$ = {s:g}.", m=m, t=t, s=s)
    errors = say("The stock is taken to follow the equation exactly, so all error is put down to the survey.")
    if options.process_error:
        errors = say(
            "The stock is allowed to depart from the equation, which is called process error, and those departures are "
            "given a weight of {weight:g} in the fit, where errors in the post-recruit index have one.",
            weight=options.process_weight,
        )
    return joined([values, errors])


def catchability(fit: CsaFit) -> str:
    q = fit.parameters().set_index("name").loc["q", ["estimate", "lower", "upper"]].map(number)
    parts = [say("Catchability is {estimate} (80% interval {lower} to {upper}).", **q)]
    if (bias := bias_check(fit)).status != "pass":
        parts.append(f"**{bias.message}**")
    if not fit.options.process_error:
        parts.append(say("With no process error, F by the log ratio and F by the harvest rate are the same."))
    if share := fit.options.partial_recruitment:
        parts.append(
            say("Recruits are taken to suffer {share} of the F on post-recruits.", share=percent(share))
        )
    return joined(parts)


def negative_f_years(fit: TableFit) -> list[int]:
    return fit.series("f").query("estimate < -1e-9")["year"].tolist()


def negative_f(fit: TableFit) -> str:
    if not (years := negative_f_years(fit)):
        return ""
    return say(
        "**F by the log ratio is negative in {years}.** No shrimp were put back: the next survey found "
        "more than natural mortality alone should have left. Survey error, or a lower M, outweighed the "
        "catch. F by the harvest rate cannot be negative, and is the better guide there.",
        years=year_ranges(years),
    )


def csa_table(fit: TableFit) -> tuple[pd.DataFrame, dict[str, Heading]]:
    columns: dict[str, Heading] = {
        "year": say("Year"),
        "recruits": say("Recruits"),
        "postrecruits": say("Post-recruits"),
        "biomass_t": say("Biomass (t)"),
    }
    rates = {
        "f": say("F, log ratio"),
        "f_harvest": say("F, harvest rate"),
        "f_postrecruits": say("F on post-recruits"),
        "f_recruits": say("F on recruits"),
    }
    columns |= {name: (heading, decimals(2)) for name, heading in rates.items()}
    table = fit.series().pivot(index="year", columns="quantity", values="estimate").reset_index()
    return table, {name: heading for name, heading in columns.items() if name in table}


def with_year_spans(table: pd.DataFrame) -> pd.DataFrame:
    spans = [year_ranges(range(row.first_year, row.last_year + 1)) for row in table.itertuples()]
    return table.assign(years=spans)
