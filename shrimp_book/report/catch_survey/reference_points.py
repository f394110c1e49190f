"""The reference points for stock size and for fishing mortality, and the latest F against them."""

import numpy as np
import pandas as pd

from shrimp.catch_survey.mortality import fully_selected_f
from shrimp.catch_survey.per_recruit import replacement_eggs
from shrimp.errors import Unavailable
from shrimp.inference.result import TableFit, parameter
from shrimp.language import joined, numeral, retold, say
from shrimp_book.charts.diagnostics import curves
from shrimp_book.charts.scatter_plots import year_scatter
from shrimp_book.charts.series import HALF
from shrimp_book.charts.theme import panels
from shrimp_book.formats import decimals, estimate, listed, percent, probability
from shrimp_book.report.analysis import Analyses, Analysis
from shrimp_book.report.production.estimates import size_title
from shrimp_book.report.shared import status_sentences
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.report.tables import headed
from shrimp_book.studies.catch_survey.study import CatchSurveyStudy


class ReferencePoints(Analyses[CatchSurveyStudy]):
    """The levels that stock size and fishing mortality are judged against.

    >>> Assessment("gulf-of-maine").reference_points.per_recruit(max_f=2)
    """

    def levels(self) -> Analysis:
        """How the LRP and any USR are defined, and their values. Raises FitError if the fit failed."""
        study, (lrp, usr) = self._study, self._study.adopted()
        history, unit = study.judged()[0], size_words(study)[2]
        definitions = status_sentences.definitions(study.status(), lrp, usr, history, unit)
        return Analysis(finding=joined([definitions, status_sentences.moving_period(lrp)]))

    def per_recruit(self, max_f: float = 1.5) -> Analysis:
        """Yield and eggs from one recruit, at fully selected fishing mortalities up to ``max_f``."""
        self._require_life_history()
        curve = self._study.per_recruit(np.linspace(0, max_f, 31))
        axes = {"yield_g": say("Yield per recruit (g)"), "eggs": say("Eggs per recruit")}
        charts = [curves({"": curve}, ("f", say("Fully selected F")), axis, HALF) for axis in axes.items()]
        return Analysis(table=headed(curve, f="F", **axes), chart=panels(charts))

    def rates(self) -> Analysis:
        """The reference rates per recruit. One that no fishing mortality meets is blank."""
        self._require_life_history()
        table = headed(
            self._study.reference_rates(),
            point=(say("Defined by"), spelled_out),
            f=("F", decimals(2)),
            yield_g=say("Yield (g)"),
            eggs=say("Eggs"),
            spawning_pct=(say("Of unfished eggs (%)"), decimals(0)),
        )
        return Analysis(finding=reference_rates(table), table=table)

    def stock_recruit(self) -> Analysis:
        """Recruits against the eggs that they came from, with the line of median survival that sets F_med."""
        self._require_life_history()
        if not self._study.stock.has("eggs_recruits"):
            raise Unavailable(say("the folder has no series of eggs and recruits"))
        pairs = self._study.stock.tables["eggs_recruits"]
        needed = replacement_eggs(pairs)
        unfished = self._study.per_recruit(np.zeros(1))["eggs"].item()
        means = pairs[["eggs", "recruits"]].mean()
        lines = {}
        slopes = {say("Median survival"): needed, say("Replacement with no fishing"): unfished}
        for name, eggs_per_recruit in slopes.items():
            eggs = np.array([0, min(pairs["eggs"].max(), pairs["recruits"].max() * eggs_per_recruit)])
            lines[name] = pd.DataFrame({"eggs": eggs, "recruits": eggs / eggs_per_recruit}) / means
        median = say("In a median year it took {eggs} eggs to make one recruit.", eggs=estimate(needed))
        verdict = say(
            "A recruit lays fewer even if it is never fished, so check that the two series are on one scale."
        )
        if needed < unfished:
            share = percent(needed / unfished)
            verdict = say("That is {share} of what a recruit lays if it is never fished.", share=share)
        points = pairs.assign(**(pairs[["eggs", "recruits"]] / means))
        axes = ("eggs", say("Eggs over their mean")), ("recruits", say("Recruits over their mean"))
        chart = year_scatter(points, *axes, lines, zero=True, width=400)
        return Analysis(finding=joined([median, verdict]), table=pairs, chart=chart)

    def _require_life_history(self) -> None:
        if self._study.data.life_history.empty:
            raise Unavailable(say("the folder has no life history"))


def reference_rates(rates: pd.DataFrame) -> str:
    if not (absent := listed(rates["point"][rates["f"].isna()].map(typeset), "or")):
        return ""
    return say("No fishing mortality between 0 and 3 meets the definition of {rates}.", rates=absent)


def spelled_out(point: str) -> str:
    names = {
        "F max": say("Most yield"),
        "F 0.1": say("A tenth of the first gain in yield"),
        "F med": say("Median replacement"),
    }
    return names.get(point, say("{share} of unfished eggs", share=numeral(point.removeprefix("F "))))


def size_words(study: CatchSurveyStudy) -> tuple[str, str, str]:
    """The noun, the axis title and the unit of what status is judged on."""
    size = study.status_quantity
    return retold(NOUNS[size]), size_title(size), " million" if study.is_in_numbers else " t"


def f_levels(study: CatchSurveyStudy) -> dict[str, float | None]:
    if study.advice_model != "csa":
        return {say("F at MSY"): parameter(study.fit(), "fmsy")}
    return {"M": study.settings.model.natural_mortality}


def overfishing(study: CatchSurveyStudy) -> str:
    """For the first page, and only if it is more likely than not."""
    if (fit := study.fit()).model == "csa" or (chance := _p_above_fmsy(fit)) <= 0.5:
        return ""
    return say(
        "**Fishing in {year} was probably above the rate that gives the most yield** (a chance of {chance}).",
        year=fit.series("f")["year"].iloc[-1],
        chance=probability(chance),
    )


def _p_above_fmsy(fit: TableFit) -> float:
    return float((fit.samples["f"][:, len(fit.series("f")) - 1] > fit.samples["fmsy"]).mean())


def fishing(study: CatchSurveyStudy) -> str:
    fit = study.fit()
    name = "f_harvest" if fit.model == "csa" else "f"
    values = fit.series(name).iloc[-1][["year", "estimate", "lower", "upper"]]
    if fit.model != "csa":
        return say(
            "F in {year} was {estimate:.2f} (80% interval {lower:.2f} to {upper:.2f}). The chance that it was above "
            "$F_{{MSY}}$ is {chance}.",
            chance=probability(_p_above_fmsy(fit)),
            **values,
        )
    text = say(
        "F in {year} was {estimate:.2f} (80% interval {lower:.2f} to {upper:.2f}), by the harvest rate, over recruits "
        "and post-recruits together.",
        **values,
    )
    if not study.stock.has("life_history"):
        return text
    full = fully_selected_f(study.csa_fit)  # as per-recruit rates are
    points: dict[str, list[str]] = {}
    for row in study.reference_rates().dropna().itertuples():
        points.setdefault(probability((full > row.f).mean()), []).append(typeset(row.point))
    if not points:
        return text
    each = [say("{chance} for {rates}", chance=p, rates=listed(names)) for p, names in points.items()]
    chances = joined(each, "; ")
    if study.settings.model.partial_recruitment in (None, 1):
        risk = say(
            "The chance that it was above a reference rate is {chances}. Those rates are for fully selected shrimp, "
            "so the chances are too low if recruits are fished less.",
            chances=chances,
        )
    else:
        risk = say(
            "On post-recruits, which are fully selected as the reference rates assume, it was {f:.2f}. The chance "
            "that this was above a reference rate is {chances}.",
            f=np.median(full),
            chances=chances,
        )
    return joined([text, risk])


def typeset(point: str) -> str:
    """A reference rate such as "F 50%", as maths."""
    level = numeral(point.removeprefix("F "))
    return "$F_{" + level.replace(",", "{,}").replace("\u00a0", r"\,").replace("%", r"\%") + "}$"
