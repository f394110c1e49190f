"""How the result moves with process error, with natural mortality, and without the first years."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from shrimp.advice.retrospective import peel_error
from shrimp.advice.settings import Rule
from shrimp.catch_survey.fitting import CsaFit
from shrimp.catch_survey.mortality import mortality_fits, under_other_mortalities
from shrimp.inference.result import Check, TableFit, by_year, require_converged
from shrimp.language import english, joined, say, say_for
from shrimp.production.result import FitWithData
from shrimp_book.charts.retrospective import peel_panel
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import decimals, literal, number, percent, span
from shrimp_book.report.analysis import Analysis, Judged
from shrimp_book.report.catch_survey.production import own_warnings
from shrimp_book.report.production.estimates import size_title
from shrimp_book.report.shared import grading
from shrimp_book.report.tables import headed
from shrimp_book.studies.catch_survey.study import CatchSurveyStudy

_LARGE_REVISION = 0.2


def process_error(study: CatchSurveyStudy) -> Judged:
    require_converged(fit := study.fit())
    other = study.other_process_error(fit.model)
    adopted, alternative = say("Without (adopted)"), say("With process error")
    if _has_process_error(study, fit.model):
        adopted, alternative = say("With process error (adopted)"), say_for("process error", "Without")
    lines = {adopted: fit.series(fit.size)}
    finding = say("The other form of the model failed its checks, so the two cannot be compared.")
    if other.converged:
        lines[alternative] = other.series(fit.size)
        finding = literal(process_error_check(study, fit, other).message)
    chart = time_series(lines, size_title(fit.size), ribbons=1, height=170)
    legend = say("The ribbon is the adopted fit's 80% interval.")
    return Judged(finding=finding, chart=chart, legend=legend, is_sound=other.converged)


def process_error_check(study: CatchSurveyStudy, fit: FitWithData, other: FitWithData) -> Check:
    subject = say("Allowing for process error")
    if _has_process_error(study, fit.model):
        subject = say("Leaving out process error")
    return _graded(english("Process error"), subject, fit, [other], study.adopted()[0], own_warnings(other))


def _has_process_error(study: CatchSurveyStudy, model: str) -> bool:
    return study.settings.model.process_error if model == "csa" else model == "state-space"


def natural_mortality(fit: CsaFit, values: Sequence[float] | None) -> Analysis:
    table = headed(
        under_other_mortalities(fit, values),
        m=("M", decimals(3)),
        abundance=say("Last abundance (millions)"),
        relative=(say("Over its mean"), decimals(2)),
        f=(say("Mean F, log ratio"), decimals(2)),
        sum_of_squares=(say("Sum of squares"), decimals(3)),
    )
    return Analysis(finding=mortality_sensitivity(table), table=table)


def mortality_sensitivity(table: pd.DataFrame) -> str:
    known = table.dropna()
    if len(known) < 2:
        return say("No other value gave a fit, so the result rests wholly on it.")
    size, relative = (known[name].max() / known[name].min() for name in ("abundance", "relative"))
    return say(
        "From M = {lowest:g} to {highest:g}, the last abundance changes by a factor of {size:.2f}, and "
        "its ratio to the series' mean by a factor of {relative:.2f}.",
        lowest=known["m"].min(),
        highest=known["m"].max(),
        size=size,
        relative=relative,
    )


def mortality_check(fit: CsaFit, lrp: Rule) -> Check:
    fits = mortality_fits(fit)
    others = [one for m, one in fits.items() if m != fit.options.natural_mortality]
    subject = say(
        "Assuming a natural mortality from {lowest:g} to {highest:g}", lowest=min(fits), highest=max(fits)
    )
    need = say(
        "Measure natural mortality, which is assumed to be {rate:g} a year and sets the size of the stock.",
        rate=fit.options.natural_mortality,
    )
    return _graded(english("Natural mortality"), subject, fit, others, lrp, need=need)


def _graded(
    name: str,
    subject: str,
    fit: FitWithData,
    others: Sequence[FitWithData],
    lrp: Rule,
    note: str = "",
    need: str = "",
) -> Check:
    def last(one: FitWithData) -> tuple[float, float, bool]:
        if not one.converged:
            return np.nan, np.nan, False
        return by_year(one, one.size).iloc[-1], one.times_lrp(lrp), True

    size, times_lrp, _ = last(fit)
    refits = pd.DataFrame(map(last, others), columns=["biomass_t", "times_lrp", "converged"])
    if np.isnan(times_lrp):  # the adopted LRP is one that only another model can give
        return grading.graded(name, np.nan, (0, 0), "", "")
    ends = span(*(number(value, 2) for value in refits["times_lrp"].agg(["min", "max"])))
    outcome = say(
        "The stock would then be at {ratio} times the LRP. The intervals leave this out.", ratio=ends
    )
    noun = say("biomass") if fit.size == "biomass_t" else say("abundance")
    return grading.sensitivity(name, subject, size, times_lrp, refits, joined([outcome, note]), noun, need)


def first_years(fit: CsaFit, years: int) -> Analysis:
    peels = fit.shortened("first", years)
    charts = [
        peel_panel(fit.series(name), [one.series(name) for one in peels if one.converged], axis, "", HALF)
        for name, axis in (("abundance", say("Abundance (millions)")), ("f", say("F, log ratio")))
    ]
    return Analysis(finding=revisions(fit, {"first": peels}), chart=panels(charts))


def revisions(fit: TableFit, peels: dict[str, list[TableFit]]) -> str:
    notes = [peeled(fit, end, fits) for end, fits in peels.items()]
    text = " ".join(note if is_steady else f"**{note}**" for note, is_steady in notes if note)
    return text or say("The series is too short for that.")


def peeled(fit: TableFit, end: str, peels: list[TableFit]) -> tuple[str, bool]:
    """What leaving out the ``first`` or ``last`` years does, and whether every peel passed and stayed close."""
    ends = [peel.series("abundance").iloc[[-1 if end == "last" else 0]] for peel in peels if peel.converged]
    errors, notes = np.array([peel_error(fit.series("abundance"), one) for one in ends]), []
    is_large = bool((np.abs(errors) > _LARGE_REVISION).any())
    years = say("the last years") if end == "last" else say("the first years")
    if ends:
        worst = float(np.abs(errors).max())
        text = say(
            "Without {years}, abundance at that end changes by up to {size}", years=years, size=percent(worst)
        )
        if worst < 0.005:
            text = say("Without {years}, abundance at that end barely changes", years=years)
        notes.append(say("{finding}, which is large.", finding=text) if is_large else joined([text, "."], ""))
    if failed := len(peels) - len(ends):
        some = say(
            "{failed} of the {count} fits without {years} failed their checks.",
            failed=failed,
            count=len(peels),
            years=years,
        )
        notes.append(some if ends else say("No fit without {years} passed its checks.", years=years))
    return joined(notes), not (is_large or failed)
