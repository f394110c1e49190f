"""A production model's estimates in words and tables, for both reports that show it."""

import pandas as pd

from shrimp.inference.result import TableFit
from shrimp.language import english, joined, retold, say
from shrimp.production.settings import Production
from shrimp_book.formats import estimate, literal, number, percent, probability
from shrimp_book.report.shared.sentences import verdict
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.report.tables import Heading

_MEANINGS = {
    "msy_t": english("MSY (t)"),
    "bmsy_t": "B MSY (t)",
    "fmsy": "F MSY",
    "k_t": "K (t)",
    "b1_over_k": english("First biomass over K"),
}
_SPELLED_OUT = {
    "B MSY (t)": english("Biomass at MSY (t)"),
    "F MSY": english("F at MSY"),
    "K (t)": english("Carrying capacity, K (t)"),
}
COLUMNS: dict[str, Heading] = {
    "meaning": (english("Quantity"), lambda name: _SPELLED_OUT.get(name) or str(name)),
    "estimate": (english("Estimate"), estimate),
    "lower": (english("Lower"), estimate),
    "upper": (english("Upper"), estimate),
}


def size_noun(size: str) -> str:
    return say("biomass") if size == "biomass_t" else retold(NOUNS["abundance"])


def size_title(size: str) -> str:
    return say("Biomass (t)") if size == "biomass_t" else say("Abundance (millions)")


def options(settings: Production) -> str:
    loss = say("The fit minimizes the squares of the log residuals.")
    if settings.objective == "least_absolute":
        loss = say("The fit minimizes the absolute values of the log residuals.")
    start = say("The first year's biomass is estimated, with a penalty if it is above $K$.")
    if settings.b1_over_k:
        start = say("The first year's biomass is fixed at {share:g} of $K$.", share=settings.b1_over_k)
    return joined([loss, start])


def outcome(fit: TableFit) -> str:
    return verdict(fit) if fit.converged else failed(fit)


def failed(fit: TableFit) -> str:
    refusal = say("**This model failed its checks, so its estimates are not shown.**")
    return joined([refusal, *(literal(check.message) for check in fit.failures)])


def parameters(fit: TableFit) -> pd.DataFrame:
    table = fit.parameters().set_index("name").loc[list(_MEANINGS)]
    return table.assign(meaning=list(_MEANINGS.values())).reset_index()


def timing(survey_time: float) -> str:
    if not survey_time:
        return ""
    if survey_time == 1:
        return say("Biomass is estimated at the end of each year, when the survey is made.")
    return say(
        "Biomass is estimated at the time of the survey, which is taken to be {share} of the way through each year.",
        share=percent(survey_time),
    )


def results(fit: TableFit) -> str:
    values, last = fit.parameters().set_index("name")["estimate"], fit.series("b_over_bmsy").iloc[-1]
    fishing = fit.series("f_over_fmsy").dropna(subset="estimate").iloc[-1]
    rate = say(
        "F in {year} was {ratio} times $F_{{MSY}}$.",
        year=fishing["year"],
        ratio=number(fishing["estimate"], 2),
    )
    stock = say(
        "MSY is {msy} t, at an F of {f}. Biomass in {year} is {ratio} times $B_{{MSY}}$, and "
        "the chance that it is under half of it is {chance}.",
        msy=estimate(values["msy_t"]),
        f=number(values["fmsy"], 2),
        year=last["year"],
        ratio=number(last["estimate"], 2),
        chance=probability((fit.samples["b_over_bmsy"][:, -1] < 0.5).mean()),
    )
    return joined([stock, rate if fishing["estimate"] > 0 else ""])


def kobe_points(fit: TableFit) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The yearly estimates, and some bootstraps of the last year that has a catch."""
    names = ["b_over_bmsy", "f_over_fmsy"]
    path = fit.series().pivot(index="year", columns="quantity", values="estimate")[names].dropna()
    return path.reset_index(), pd.DataFrame({name: fit.samples[name][:300, len(path) - 1] for name in names})
