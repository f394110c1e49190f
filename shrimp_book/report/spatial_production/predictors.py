"""The predictors of production, as their chapter shows them."""

from collections.abc import Sequence

import pandas as pd

from shrimp.errors import InputError, Problem, Unavailable, choose_from
from shrimp.language import listed, say
from shrimp_book.charts.series import HALF, from_columns, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import literal
from shrimp_book.report.analysis import Analyses, Analysis
from shrimp_book.report.spatial_production.names import by_patch, label, noun, patch_maps, title
from shrimp_book.studies.spatial_production.study import SpatialProductionStudy


class Predictors(Analyses[SpatialProductionStudy]):
    """The predators, climate and plankton that may explain production.

    >>> Assessment("newfoundland").predictors.trends(["cod", "nao"])
    """

    def trends(self, names: Sequence[str] | None = None) -> Analysis:
        """The predictors by patch and year, charted as means over each area. By default, all that a model uses."""
        study, model = self._study, self._study.settings.model
        names = list(dict.fromkeys(names or [*model.predictors, *model.other_predictors]))
        if not names:
            raise Unavailable(say("the models have no predictors"))
        charts = []
        for name in names:
            _require(name, study.data.predictor_names)
            means, axis = area_means(study, name), unit(study, name)
            charts.append(time_series(means, axis, title=label(name), zero=False, width=HALF, height=105))
        means = {name: study.data.area_means(name)[""].dropna() for name in names}
        beyond = [
            noun(name)
            for name, one in means.items()
            if len(one) > 1 and not one.iloc[:-1].min() <= one.iloc[-1] <= one.iloc[:-1].max()
        ]
        finding = say("Over the whole area, each one's latest value is within its earlier range.")
        if beyond:
            finding = say(
                "**The latest value is beyond the earlier range for {predictors}.**",
                predictors=literal(listed(beyond)),
            )
        return Analysis(finding=finding, table=predictor_rows(study, names), chart=panels(charts))

    def predator(self, name: str | None = None) -> Analysis:
        """A predator's density by patch and year, with a map for each year.

        By default it is the forecasting model's first predictor, and the result is empty if that is no predator.
        """
        study = self._study
        predators = list(filter(study.is_predator, study.data.predictor_names))
        if name is None:
            name = next(iter(study.settings.model.predictors), "")
            if name not in predators:
                return Analysis()
        _require(name, predators)
        rows = by_patch(study, study.predictor(name))
        key = f"{label(name)} (kg/km²)"
        chart = patch_maps(study, rows, key)
        finding = say(
            "{{numref}}`fig-predator-maps` maps {predator}, since a predator matters only where it shares the ground "
            "with the shrimp.",
            predator=literal(noun(name)),
        )
        table = rows.rename(columns={"knot": "patch", "value": "density_kg_km2"})
        return Analysis(finding=finding, table=table, chart=chart)


def unit(study: SpatialProductionStudy, name: str) -> str:
    if study.is_predator(name) or name == "recruitment":
        return "kg/km²"
    return "°C" if name == "temperature" else say("Index")


def area_means(study: SpatialProductionStudy, name: str) -> dict[str, pd.DataFrame] | pd.DataFrame:
    means = study.data.area_means(name)
    lines = from_columns(means)
    whole_stock = lines.pop("")
    differs_by_area = means.std(axis=1).max() > 1e-9
    return {title(region): line for region, line in lines.items()} if differs_by_area else whole_stock


def predictor_rows(study: SpatialProductionStudy, names: list[str]) -> pd.DataFrame:
    rows = pd.concat(by_patch(study, study.predictor(name)).assign(predictor=name) for name in names)
    return rows.rename(columns={"knot": "patch"})


def _require(name: str, known: list[str]) -> None:
    if name not in known:
        raise InputError(Problem(name, "no table gives such a predictor", choose_from(name, known)))
