"""The Collie-Sissenwine analysis without its first years."""

import numpy as np

from shrimp.advice.retrospective import peel_error
from shrimp.catch_survey.fitting import CsaFit
from shrimp.inference.result import TableFit
from shrimp.language import joined, say
from shrimp_book.charts.retrospective import peel_panel
from shrimp_book.charts.series import HALF
from shrimp_book.charts.theme import panels
from shrimp_book.formats import percent, signed_percent
from shrimp_book.report.analysis import Analysis

_LARGE_REVISION = 0.2


def presented(fit: CsaFit, years: int) -> Analysis:
    peels = fit.shortened("first", years)
    charts = [
        peel_panel(fit.series(name), [one.series(name) for one in peels if one.converged], axis, "", HALF)
        for name, axis in (("abundance", say("Abundance (millions)")), ("f", say("F, log ratio")))
    ]
    return Analysis(finding=finding(fit, {"first": peels}), chart=panels(charts))


def finding(fit: TableFit, peels: dict[str, list[TableFit]]) -> str:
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
        values = {"years": years, "mean": percent(errors.mean())}
        text = say("Without {years}, abundance at that end differs by {mean} on average", **values)
        if len(ends) > 1:
            text = say(
                "Without {years}, abundance at that end differs by {mean} on average, and by {least} to {most} in "
                "single fits",
                **values,
                least=signed_percent(errors.min()),
                most=signed_percent(errors.max()),
            )
        notes.append(say("{finding}, which is large.", finding=text) if is_large else joined([text, "."], ""))
    if failed := len(peels) - len(ends):
        counts = {"failed": failed, "count": len(peels), "years": years}
        notes.append(say("{failed} of the {count} fits without {years} failed their checks.", **counts))
    return joined(notes), not (is_large or failed)
