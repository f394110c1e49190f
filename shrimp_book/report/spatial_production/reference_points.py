"""The reference points in use, the status against them, and the proposals that were not adopted."""

from functools import partial

import pandas as pd

from shrimp.advice.status import Status
from shrimp.errors import InputError, Problem, Unavailable
from shrimp.language import english, joined, say, say_for
from shrimp.spatial_production import PatchFit, recovery
from shrimp.spatial_production.fitting import quantity_in
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import estimate, listed, literal, percent, probability
from shrimp_book.report.analysis import Analyses, Analysis
from shrimp_book.report.shared import status_sentences
from shrimp_book.report.spatial_production.names import title
from shrimp_book.report.tables import headed
from shrimp_book.studies.spatial_production.study import SpatialProductionStudy

_ZONES = {
    "critical": english("{area} is critical"),
    "cautious": english("{area} is cautious"),
    "healthy": english("{area} is healthy"),
    "above the LRP": english("{area} is above the LRP"),
}
_PROPOSALS = {
    "Exponential": english("Exponential (not adopted)"),
    "Logistic": english("Logistic (not adopted)"),
}


class ReferencePoints(Analyses[SpatialProductionStudy]):
    """The reference points in use, and others for comparison. Each raises FitError if the fit failed.

    >>> Assessment("newfoundland").reference_points.proposals(recovery_years=(4, 8))
    """

    def definitions(self) -> str:
        """The rules in words, with the LRP that they give and any area's own rule."""
        study, (lrp, usr) = self._study, self._study.adopted()
        rules = status_sentences.definitions(study.status(), lrp, usr, study.judged()[0])
        return joined([rules, status_sentences.moving_period(lrp), own_rules(study)])

    def proposals(self, recovery_years: tuple[float, float] | None = None) -> Analysis:
        """Each area under the points in use, NAFO's limit and two proposals that were not adopted.

        The proposed USR and LRP are the stocks that would need ``recovery_years`` to recover.
        """
        if recovery_years is not None and min(recovery_years) <= 0:
            raise InputError(Problem("recovery_years", "a recovery takes time", "give two times above zero"))
        fit, years = self._study.fit(), recovery_years or self._study.settings.advice.recovery_years
        rows = recovery.frameworks(fit, years)
        table = headed(
            rows.assign(region=rows["region"].map(title), basis=rows["basis"].replace(_PROPOSALS)),
            region=say("Area"),
            basis=say("Reference points"),
            lrp_t=(say("LRP (t)"), estimate),
            usr_t=(say("USR (t)"), estimate),
            stock_t=(say("Stock (t)"), estimate),
            judged_on=say("Which is"),
            zone=say_for("of the precautionary approach", "Zone"),
            harvest_rate=(say("Proposed rate"), lambda rate: percent(rate, 1)),
        )
        return Analysis(finding=_bases(fit, *sorted(years)), table=table)


def own_rules(study: SpatialProductionStudy) -> str:
    advice, found = study.settings.advice, []
    for name in (name for name in advice.areas if name in study.regions):
        rule = status_sentences.rule_in_words(advice.for_area(name).rules()[0], study.judged(name)[0])
        found.append(say("For {area} the LRP is {rule}.", area=literal(title(name)), rule=rule))
    return joined(found)


def _bases(fit: PatchFit, near: float, far: float) -> str:
    notes = [say("The USR is {near:g} years from recovery and the LRP {far:g}.", near=near, far=far)]
    for region in fit.data.regions:
        area = literal(title(region))
        try:
            k_max, r_max, *_ = recovery.basis(fit, region)
            words = english("{area}: $K_{{max}}$ = {k_max} t and $r_{{max}}$ = {r_max:.2f}.")
            notes.append(say(words, area=area, k_max=estimate(k_max), r_max=r_max))
        except Unavailable as reason:
            notes.append(say("{area} has no such points, because {reason}.", area=area, reason=reason))
    return joined(notes)


def status_by_area(study: SpatialProductionStudy) -> Analysis:
    statuses, charts = {region: study.status(region) for region in study.regions}, []
    table = headed(
        status_table(statuses),
        region=say("Area"),
        value=(say("Biomass (t)"), estimate),
        lrp=(say("LRP (t)"), estimate),
        usr=(say("USR (t)"), estimate),
        p_above_lrp=(say("Chance above LRP"), probability),
        p_above_usr=(say("Chance above USR"), probability),
    )
    panel = partial(time_series, width=HALF, height=130)
    for region, status in statuses.items():
        series, levels = study.series(quantity_in(region)), {say("LRP"): status.lrp, say("USR"): status.usr}
        charts.append(panel(series, say("Biomass (t)"), levels=levels, title=title(region)))
    finding = joined([status_sentences.stock_status(statuses[""]), zones(study)])
    return Analysis(finding=finding.strip(), table=table, chart=panels(charts))


def zones(study: SpatialProductionStudy) -> str:
    words = listed(say(_ZONES[study.status(one).zone], area=literal(title(one))) for one in study.regions[1:])
    return say("By area, {zones}.", zones=words) if words else ""


def status_table(statuses: dict[str, Status]) -> pd.DataFrame:
    table = pd.DataFrame([vars(one) | {"region": title(region)} for region, one in statuses.items()])
    table = table.drop(columns=["simulated", "times_lrp_limits", "interval"])
    return table.astype({"usr": float, "p_above_usr": float})
