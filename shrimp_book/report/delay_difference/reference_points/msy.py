"""Maximum sustainable yield, and the scenarios that it is simulated under."""

from dataclasses import dataclass

import altair as alt
import pandas as pd

from shrimp.delay_difference.reference_points import msy
from shrimp.language import Edition, english, joined, own_words, say, say_count, say_for, translated, writing
from shrimp_book.charts.diagnostics import curves
from shrimp_book.charts.readout import SERIES, with_readout
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import DASHES, INK, MUTED, Chart, layered, panels, unchecked
from shrimp_book.formats import (
    Format,
    fixed,
    listed,
    literal,
    percent,
    short,
    signed_percent,
    span,
    year_ranges,
)
from shrimp_book.report.analysis import Judged
from shrimp_book.report.delay_difference.reference_points.recruitment import stock_label
from shrimp_book.report.shared.trends import by_year
from shrimp_book.report.tables import Heading, headed
from shrimp_book.studies.delay_difference.reference_points_steps import ReferenceSteps
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

with writing(Edition()):  # as ``english`` does, but with a context
    _CASE: dict[str, Heading] = {
        "scenario": (english("Scenario"), own_words),
        "setting": say_for("of a simulation", "Setting"),
    }


@dataclass(frozen=True, kw_only=True, repr=False)
class SustainableYield(Judged):
    """The ``table`` has the reference points of each scenario and setting, and the ``chart`` the yield curves."""

    by_rate: pd.DataFrame
    """The long-run stock and catch under every rate tried."""
    unfished_chart: Chart
    """The stock's path without fishing."""
    spread: pd.DataFrame
    """The mean stocks, where the ``table`` prints medians, and the variation of catch and the collapses at MSY."""


def presented(steps: ReferenceSteps) -> SustainableYield:
    study, options, yields = steps.study, steps.options, steps.simulated.yields
    size = say(
        "There are {runs:,} runs of {years} years for every setting and rate, of which the last {kept} years are kept.",
        runs=options.runs,
        years=options.years,
        kept=options.years // 4,
    )
    points = steps.simulated.points
    verdict = msy_verdict(points, steps.simulated.influence, study.past["stock_t"])
    rates = by_year(study.series("exploitation"))
    last = rates.tail(1).loc[lambda rate: rate <= options.max_rate]
    legend = say("The dashed vertical line is the rate of {year}.", year=last.index[0]) if len(last) else ""
    is_sound = not steps.simulated.doubts
    levels = {name: one for name, one in _LEVELS.items() if name != "msy_t" or is_sound}
    setup = joined([scenarios(study), size, process_error_mean(study) if is_sound else ""])
    return SustainableYield(
        finding=joined([setup, verdict], "\n\n"),
        is_sound=is_sound,
        table=headed(with_faults(points), **_CASE, **levels),
        spread=headed(points[[*_CASE, *_SPREADS]], **_CASE, **_SPREADS),
        chart=_yield_curves(yields.by_rate, points, last),
        legend=legend,
        by_rate=yields.by_rate,
        unfished_chart=_unfished(yields.unfished, stock_label(study)),
    )


def named(scenario: str) -> str:
    return literal(own_words(scenario))


def scenarios(study: DelayDifferenceStudy) -> str:
    usable, reasons = study.simulated.scenarios

    def period(years: tuple[int, int]) -> str:
        return year_ranges(range(max(years[0], study.past.index[0]), min(years[1], study.year) + 1))

    described = []
    for name, productivity in usable.items():
        years = period(productivity.scenario.years)
        if other := productivity.scenario.mortality_years:
            years = say("{years}, with the mortality of {other}", years=years, other=period(other))
        described.append(say("{scenario} ({years})", scenario=named(name), years=years))
    names = listed(described)
    parts = [say_count("The scenario is {names}.", "The scenarios are {names}.", len(usable), names=names)]
    for name, reason in reasons.items():
        values = {"scenario": named(name), "reason": reason}
        parts.append(say_for("a scenario", "{scenario} is left out, because {reason}.", **values))
    if study.simulated.assumed_years:
        parts.append(say("Years whose SSB fraction is assumed add nothing to its simulated variation."))
    if held := listed(named(name) for name, one in usable.items() if not one.draws_fraction):
        few = say("Too few years of {scenarios}", scenarios=held) if len(usable) > 1 else say("Too few years")
        holding = say(
            "{too_few_years} measured that fraction, so every setting holds it at its mean, and the stock varies less "
            "than it should.",
            too_few_years=few,
        )
        parts.append(holding)
    return joined(parts)


def process_error_mean(study: DelayDifferenceStudy) -> str:
    usable, changes = study.simulated.scenarios[0], []
    for name, one in usable.items():
        change = signed_percent(one.fitted_error_mean - 1, 1)
        if len(usable) > 1:
            change = say("{change} in {scenario}", change=change, scenario=named(name))
        changes.append(change)
    means = listed(changes)
    text = say("On average, the fit's process errors changed biomass each year by {means}.", means=means)
    use = say(
        "The simulations leave that out, as the framework's do. A loss of 1% a year weighs on the stock about as much "
        "as catching 1% of it."
    )
    if study.settings.simulations.process_error_mean == "period":
        use = say("The simulations continue that, where the framework's errors have a mean of one.")
    return joined([text, use])


def msy_verdict(points: pd.DataFrame, influence: pd.DataFrame, stock_t: pd.Series) -> str:
    reasons = msy.doubts(points, influence, stock_t, literal)
    if not reasons:
        found = say(
            "Where they settle and find a peak, the simulations put $F_{{MSY}}$ at {rates}% and MSY at {catches} t.",
            rates=spanned(points["fmsy"], 1, 100),
            catches=spanned(points["msy_t"], 0),
        )
        usable = say(
            "**They level off and agree with each other, so they are a usable basis for reference points.**"
        )
        return joined([found, usable])
    return say(
        "**The simulations are not a sound basis for reference points**, so no MSY is quoted: {reasons}.",
        reasons=joined(reasons, "; "),
    )


def spanned(values: pd.Series, places: int, factor: float = 1) -> str:
    return span(fixed(factor * values.min(), places), fixed(factor * values.max(), places))


def unless_runaway(tonnes: float, form: Format = short) -> str:
    return form(tonnes) if tonnes < 1e7 else english(">10 million")


def as_rate(share: float) -> str:
    return percent(share, 1)


def with_faults(points: pd.DataFrame) -> pd.DataFrame:
    def both(b0: str, bmsy: str) -> str:
        if b0 == bmsy:
            return b0
        return "; ".join(f"{name}: {fault}" for name, fault in (("B0", b0), ("MSY", bmsy)) if fault)

    return points.assign(fault=list(map(both, points["b0_fault"], points["bmsy_fault"])))


def _fault_in_words(faults: str) -> str:
    """``faults`` is from ``with_faults``."""
    templates = {"B0": english("unfished: {fault}"), "MSY": english("MSY: {fault}"), "": "{fault}"}
    parts = (part.rpartition(": ") for part in faults.split("; "))
    return joined((say(templates[level], fault=translated(fault)) for level, _, fault in parts), "; ")


_LEVELS: dict[str, Heading] = {
    "b0_median_t": (english("Unfished stock (t)"), unless_runaway),
    "bmsy_median_t": (english("Stock at MSY (t)"), unless_runaway),
    "fmsy": (english("Rate at MSY"), as_rate),
    "msy_t": (english("MSY (t)"), unless_runaway),
    "fault": (english("Fault"), _fault_in_words),
}
_SPREADS: dict[str, Heading] = {
    "b0_t": (english("Mean unfished stock (t)"), unless_runaway),
    "bmsy_t": (english("Mean stock at MSY (t)"), unless_runaway),
    "catch_sd_t": (english("SD of catch (t)"), unless_runaway),
    "collapsed": (english("Runs collapsed"), percent),
}


def unfished_paths(paths: pd.DataFrame) -> dict[str, dict[str, pd.DataFrame]]:
    """For each scenario, the two curves under joint resampling. Values under a tonne would only stretch the axis."""
    floored = paths.assign(**paths[["lower", "estimate", "upper"]].clip(lower=1))
    return {
        name: {"Ricker": rows[rows["setting"] == 3], say("Hockey stick"): rows[rows["setting"] == 4]}
        for name, rows in floored.groupby("scenario", sort=False)
    }


def _unfished(paths: pd.DataFrame, label: str) -> Chart:
    charts = [
        time_series(lines, label, title=own_words(scenario), log=True, width=HALF, height=120)
        for scenario, lines in unfished_paths(paths).items()
    ]
    return panels(charts)


def lines_by_scenario(table: pd.DataFrame, line: str) -> dict[str, dict[str, pd.DataFrame]]:
    return {
        name: {translated(str(key)): part for key, part in rows.groupby(line)}
        for name, rows in table.assign(rate_pct=100 * table["rate"]).groupby("scenario", sort=False)
    }


@unchecked
def _yield_curves(by_rate: pd.DataFrame, points: pd.DataFrame, last_rate: pd.Series) -> Chart:
    """A diamond marks each curve's highest catch, and a dashed line any ``last_rate``."""
    x, y = ("rate_pct", say("Exploitation (%)")), ("catch_t", say("Mean catch (t)"))
    across, up = alt.X("rate_pct:Q", title=x[1]), alt.Y("catch_t:Q", title=y[1])
    peaks = points.assign(rate_pct=100 * points["fmsy"], series=points["setting"].astype(str))
    peaks = peaks.rename(columns={"msy_t": "catch_t"})
    last = pd.DataFrame({"rate_pct": 100 * last_rate.to_numpy()})
    charts: list[Chart] = []
    for scenario, lines in lines_by_scenario(by_rate, "setting").items():
        own = peaks[peaks["scenario"] == scenario]
        marks = []
        for rows, fill in ((own[own["bmsy_fault"] == ""], INK), (own[own["bmsy_fault"] != ""], "white")):
            mark = alt.Chart(rows[[x[0], y[0], "series"]]).encode(across, up)
            mark = mark.mark_point(shape="diamond", size=55, opacity=1, stroke=INK, strokeWidth=1, fill=fill)
            marks.append(with_readout(mark, {"series": SERIES, x[0]: x[1], y[0]: say("MSY (t)")}))
        rule = alt.Chart(last).mark_rule(color=MUTED, strokeDash=DASHES[1], tooltip=False).encode(across)
        charts.append(layered(curves(lines, x, y, HALF), rule, *marks, title=own_words(scenario)))
    return panels(charts)
