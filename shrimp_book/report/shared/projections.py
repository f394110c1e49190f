"""The stock over the next several years, under each option."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.advice.future import Paths
from shrimp.language import listed, say
from shrimp_book.charts.outlook import FANS_ACROSS, fan, option_label
from shrimp_book.formats import capitalised, estimate, probability, span, with_unit
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.explorer import productivity_name
from shrimp_book.report.shared.prospects import Prospects
from shrimp_book.report.tables import headed


@dataclass(frozen=True, kw_only=True, repr=False)
class Projections(Analysis):
    """The ``table`` has the rows of ``projections.csv``."""

    risks: pd.DataFrame
    """The chance of being below the LRP by year, for the main options."""


def presented(paths: Paths, prospects: Prospects) -> Projections:
    """Of the constant catches, only those with a name are put in words and drawn, unless the analyst chose others."""
    constant_t = paths.table["catch_t"][paths.table["policy"] == "catch"].unique().tolist()
    labels = prospects.labels()
    if set(constant_t) != set(prospects.catches_t):
        labels = {catch_t: labels.get(catch_t) or prospects.amount(catch_t) for catch_t in sorted(constant_t)}
    ends_t = [*list(labels)[:1], *list(labels)[1:][1 - FANS_ACROSS :]]
    chart = fan(paths.under(labels), ends_t) if labels else fan(paths)
    table = prospects.in_own_unit(paths.table)
    return Projections(
        finding=_medians(paths, labels, prospects),
        table=table,
        chart=chart,
        risks=_risks_by_year(paths, labels),
    )


def _medians(paths: Paths, labels: dict[float, str], prospects: Prospects) -> str:
    """Where the figure's lines end, for the smallest catch and the largest."""
    table, status, unit = paths.table, paths.future.status, f" {paths.future.unit}"
    last = table[(table["policy"] == "catch") & (table["year"] == table["year"].max())]
    ends = []
    for catch_t in dict.fromkeys([*list(labels)[:1], *list(labels)[-1:]]):
        medians = last["status_value"][last["catch_t"] == catch_t]
        amount = span(estimate(medians.min()), estimate(medians.max()))
        ends.append(say("{amount} with {catch}", amount=with_unit(amount, unit), catch=labels[catch_t]))
    if not ends:
        return ""
    return say(
        "From {now} in {year}, and depending on productivity, the median of {noun} in {last} is {ends}.",
        now=with_unit(estimate(status.value), unit),
        year=status.year,
        noun=prospects.noun,
        last=last["year"].max(),
        ends=listed(ends),
    )


def _risks_by_year(paths: Paths, labels: dict[float, str]) -> pd.DataFrame:
    future, rows = paths.future, []
    for name, path in paths.each():
        first = path.fillna({"rate": 0.0}).iloc[0]
        label = labels.get(first["catch_t"]) if first["policy"] == "catch" else option_label(path, future)
        if label:
            next_risk = future.next_risk(name, 0.0 if first["rate"] else first["catch_t"], first["rate"])
            by_year = {future.dynamics[name].survey_year + 1: next_risk}
            by_year |= dict(zip(path["year"], path["p_below_lrp"], strict=True))
            rows.append({"productivity": name, "option": capitalised(label)} | by_year)
    table = pd.DataFrame(rows)
    years = table.columns[2:]
    years = years[np.unique(np.linspace(0, len(years) - 1, 6).round().astype(int))]
    return headed(
        table[["productivity", "option", *years]].rename(columns=str),
        productivity=(say("Productivity"), productivity_name),
        option=say("Each year's catch"),
        **{str(year): (str(year), probability) for year in years},
    )
