"""The peels of a production model or a catch-survey analysis."""

import pandas as pd

from shrimp.inference.result import Check, TableFit
from shrimp.language import say
from shrimp.production.trials import Trials
from shrimp_book.charts import diagnostics
from shrimp_book.charts.retrospective import peel_panel
from shrimp_book.charts.series import time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import as_heading, signed_percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.production.estimates import size_noun, size_title
from shrimp_book.report.shared import grading
from shrimp_book.report.tables import headed


def check(trials: Trials) -> Check:
    return grading.retrospective(trials.retrospective.errors[trials.size], size_noun(trials.size))


def presented(trials: Trials, full: TableFit | None = None) -> Analysis:
    """``full`` is the same fit with other limits, for the ribbons."""
    fit = full or trials.fit
    errors = trials.retrospective.errors.set_axis(["size", "f"], axis=1)
    charts = [
        peel_panel(fit.series(name), [peel.series(name) for peel in trials.passed.values()], title)
        for name, title in ((trials.size, size_title(trials.size)), (trials.f, say("Fishing mortality")))
    ]
    ends = trials.passed | {int(trials.catch.index[-1]): fit}
    q = pd.DataFrame(
        {"year": list(ends), "estimate": [trials.catchability(one, year) for year, one in ends.items()]}
    )
    charts.append(
        time_series(
            q,
            say("Catchability"),
            survey=q,
            names=(say("Estimate"),) * 2,
            width=diagnostics.THIRD,
            height=110,
        )
    )
    return Analysis(
        finding=check(trials).message,
        table=headed(
            errors.assign(q=trials.catchability_errors().reindex(errors.index)).reset_index(),
            year=say("Last year"),
            size=(as_heading(size_noun(trials.size)), signed_percent),
            f=(say("Fishing mortality"), signed_percent),
            q=(say("Catchability"), signed_percent),
        ),
        chart=panels(charts, 3),
    )
