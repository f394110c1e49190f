"""The surplus production model in words and tables, for both reports that show it."""

import pandas as pd

from shrimp.inference.result import TableFit
from shrimp.methods.catch_survey.production.settings import Production
from shrimp.page.formats import estimate, literal, number, probability
from shrimp.page.tables import Heading

_MEANINGS = {
    "msy_t": "MSY (t)",
    "bmsy_t": "B MSY (t)",
    "fmsy": "F MSY",
    "k_t": "K (t)",
    "b1_over_k": "First biomass over K",
}
_SPELLED_OUT = {"B MSY (t)": "Biomass at MSY (t)", "F MSY": "F at MSY", "K (t)": "Carrying capacity, K (t)"}
COLUMNS: dict[str, Heading] = {
    "meaning": ("Quantity", lambda name: _SPELLED_OUT.get(name) or str(name)),
    **{name: (name.title(), estimate) for name in ("estimate", "lower", "upper")},
}


def options(settings: Production) -> str:
    loss = "absolute values" if settings.objective == "least_absolute" else "squares"
    start = (
        f"fixed at {settings.b1_over_k:g} of $K$"
        if settings.b1_over_k
        else "estimated, with a penalty if it is above $K$"
    )
    return f"The fit minimizes the {loss} of the log residuals. The first year's biomass is {start}."


def failed(fit: TableFit) -> str:
    return "**This model failed its checks, so its estimates are not shown.** " + " ".join(
        literal(check.message) for check in fit.failures
    )


def parameters(fit: TableFit) -> pd.DataFrame:
    table = fit.parameters().set_index("name").loc[list(_MEANINGS)]
    return table.assign(meaning=list(_MEANINGS.values())).reset_index()


def results(fit: TableFit) -> str:
    values, last = fit.parameters().set_index("name")["estimate"], fit.series("b_over_bmsy").iloc[-1]
    return (
        f"MSY is {estimate(values['msy_t'])} t, at an F of {number(values['fmsy'], 2)}. Biomass at the "
        f"start of {last['year']} "
        f"is {number(last['estimate'], 2)} times $B_{{MSY}}$, and the chance that it is under half of it is "
        f"{probability((fit.samples['b_over_bmsy'][:, -1] < 0.5).mean())}."
    )


def kobe_points(fit: TableFit) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The yearly estimates, and some bootstraps of the last year that has a catch."""
    names = ["b_over_bmsy", "f_over_fmsy"]
    path = fit.series().pivot(index="year", columns="quantity", values="estimate")[names].dropna()
    return path.reset_index(), pd.DataFrame({name: fit.samples[name][:300, len(path) - 1] for name in names})
