"""The chart of a retrospective analysis."""

from shrimp.advice.peels import Peels
from shrimp.charts import diagnostics
from shrimp.charts.description import describe, titled
from shrimp.charts.theme import Chart, panels
from shrimp.language import translated


def peels(result: Peels) -> Chart:
    """A row for each model: the full fit with its interval, and each peel as a thin line that ends in a dot.

    A strip under each panel has the peels' differences from the full fit.

    >>> charts.peels(assessment.validation.retrospective(years=5))
    """
    charts: list[Chart] = []
    said = []
    for model, quantities in result.series.items():
        title = translated(model)
        for label, series in quantities.items():
            charts.append(
                diagnostics.peels(
                    series.full, series.peels, translated(label), title, model=translated(model)
                )
            )
            title = " "  # a blank title keeps the row's other panels level with the first
        said += [
            titled(translated(model), describe(chart).removesuffix("."))
            for chart in charts[-len(quantities) :][:1]
        ]
    return panels(charts, max(map(len, result.series.values()))).properties(description="; ".join(said) + ".")
