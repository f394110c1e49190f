"""The latest fishing mortality, and the rates that it is judged against."""

import numpy as np

from shrimp.catch_survey.mortality import fully_selected_f
from shrimp.language import joined, numeral, say
from shrimp.production.trials import parameter
from shrimp_book.formats import listed, probability
from shrimp_book.studies.catch_survey.study import CatchSurveyStudy


def f_levels(study: CatchSurveyStudy) -> dict[str, float | None]:
    if study.advice_model != "csa":
        return {say("F at MSY"): parameter(study.fit(), "fmsy")}
    return {"M": study.settings.model.natural_mortality}


def fishing(study: CatchSurveyStudy) -> str:
    fit = study.fit()
    name = "f_harvest" if fit.model == "csa" else "f"
    series = fit.series(name)
    last, draws = series.iloc[-1], fit.samples[name][:, len(series) - 1]
    values = last[["year", "estimate", "lower", "upper"]]
    if fit.model != "csa":
        return say(
            "F in {year} was {estimate:.2f} (80% interval {lower:.2f} to {upper:.2f}). The chance that it was above "
            "$F_{{MSY}}$ is {chance}.",
            chance=probability((draws > fit.samples["fmsy"]).mean()),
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
    chances = joined(
        (say("{chance} for {rates}", chance=chance, rates=listed(names)) for chance, names in points.items()),
        "; ",
    )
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
