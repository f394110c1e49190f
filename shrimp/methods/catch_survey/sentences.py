"""The catch-survey report in words and tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import expit

from shrimp.inference.result import TableFit
from shrimp.page.formats import (
    counted,
    decimals,
    fixed,
    listed,
    literal,
    number,
    percent,
    probability,
    signed_percent,
    year_ranges,
)
from shrimp.page.grading import off_by
from shrimp.page.tables import Heading

if TYPE_CHECKING:
    from shrimp.methods.catch_survey.assessment import CatchSurvey

_LARGE_REVISION, LARGE_BIAS = 0.2, 0.05
TABLES = (
    "catch_survey",
    "survey_catches",
    "monthly_landings",
    "paired_tows",
    "indices",
    "index",
    "catch_history",
)


def size_words(assessment: CatchSurvey) -> tuple[str, str, str]:
    """The noun, the axis title and the unit of what status is judged on."""
    if assessment.status_quantity == "abundance":
        return "abundance", "Abundance (millions)", " million"
    return "total biomass", "Biomass (t)", " t"


def catches(assessment: CatchSurvey) -> tuple[pd.DataFrame, str]:
    if assessment.stock.has("catch_history"):
        return assessment.official_catch, "t"
    numbers = assessment.data.catch_survey.rename(columns={"catch_millions": "catch_t"})
    return numbers[["year", "catch_t"]].assign(tac_t=np.nan), "millions"


def f_levels(assessment: CatchSurvey) -> dict[str, float | None]:
    if assessment.advice_model != "csa":
        return {"F at MSY": assessment.fit().parameters().set_index("name")["estimate"]["fmsy"]}
    return {"M": assessment.settings.model.natural_mortality}


def landings(table: pd.DataFrame) -> str:
    share = table["catch_t"][table["modelled"]].sum() / table["catch_t"].sum()
    return (
        f"Mean weights were modelled for {table['modelled'].sum()} of {counted(len(table), 'cell')}, which hold "
        f"{percent(share, 1)} of the landings."
    )


def selectivity(assessment: CatchSurvey) -> str:
    (a, b), options = assessment.data.selectivity, assessment.settings.inputs
    source = "as supplied for this stock" if options.selectivity else "from the paired tows"
    return (
        f"The codend keeps half of the shrimp at {-b / a:.1f} mm, {source}. The indices use the "
        f"{options.survey_mean} mean."
    )


def ogive(assessment: CatchSurvey) -> pd.DataFrame:
    (a, b), seen = assessment.data.selectivity, assessment.data.retention["carapace_mm"]
    length_mm = np.linspace(seen.min(), seen.max(), 50)
    return pd.DataFrame({"carapace_mm": length_mm, "retained": expit(a * length_mm + b)})


def csa_settings(assessment: CatchSurvey) -> str:
    options = assessment.settings.model
    errors = (
        "The stock is allowed to depart from the equation, which is called process error, and those departures are "
        f"given a weight of {options.process_weight:g} in the fit, where errors in the post-recruit index have one"
        if options.process_error
        else "The stock is taken to follow the equation exactly, so all error is put down to the survey"
    )
    return (
        f"Here $M$ = {options.natural_mortality:g}, $T$ = {options.catch_timing:g} and $s$ = "
        f"{options.recruit_selectivity:g}. {errors}."
    )


def csa_results(assessment: CatchSurvey) -> str:
    q = assessment.fit("csa").parameters().set_index("name").loc["q"]
    text = f"Catchability is {number(q['estimate'])} (80% interval {number(q['lower'])} to {number(q['upper'])})."
    if bias := biased_scale(assessment.fit("csa")):
        text += f" **{bias}**"
    if not assessment.settings.model.process_error:
        text += " With no process error, F by the log ratio and F by the harvest rate are the same."
    if share := assessment.settings.model.partial_recruitment:
        text += f" Recruits are taken to suffer {percent(share)} of the F on post-recruits."
    return text


def bootstrap_bias(fit: TableFit, q: str = "q") -> float:
    return float(np.median(fit.samples[q]) / fit.parameters().set_index("name")["estimate"][q] - 1)


def bias_concern(bias: float) -> str:
    """Bootstraps start from the estimate, so limits taken from them carry its bias twice."""
    return (
        f"The stock may therefore be {'larger, and F lower' if bias > 0 else 'smaller, and F higher'}, than "
        "estimated, and their limits hold the truth less often than 80% of the time."
    )


def biased_scale(fit: TableFit) -> str:
    if not abs(bias := bootstrap_bias(fit)) > LARGE_BIAS:
        return ""
    return f"Refits to simulated surveys put catchability {off_by(bias)}. {bias_concern(bias)}"


def negative_f_years(fit: TableFit) -> list[int]:
    return fit.series("f").query("estimate < -1e-9")["year"].tolist()


def negative_f(fit: TableFit) -> str:
    if not (years := negative_f_years(fit)):
        return ""
    return (
        f"**F by the log ratio is negative in {year_ranges(years)}.** No shrimp were put back: the "
        "next survey found more than "
        "natural mortality alone should have left. Survey error, or a lower M, outweighed the "
        "catch. F by the harvest rate "
        "cannot be negative, and is the better guide there."
    )


def csa_table(fit: TableFit) -> tuple[pd.DataFrame, dict[str, Heading]]:
    columns: dict[str, Heading] = {
        "year": "Year",
        "recruits": "Recruits",
        "postrecruits": "Post-recruits",
        "biomass_t": "Biomass (t)",
    }
    rates = {
        "f": "F, log ratio",
        "f_harvest": "F, harvest rate",
        "f_postrecruits": "F on post-recruits",
        "f_recruits": "F on recruits",
    }
    columns |= {name: (heading, decimals(2)) for name, heading in rates.items()}
    table = fit.series().pivot(index="year", columns="quantity", values="estimate").reset_index()
    return table, {name: heading for name, heading in columns.items() if name in table}


def with_year_spans(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(
        years=[year_ranges(range(row.first_year, row.last_year + 1)) for row in table.itertuples()]
    )


def retrospective(assessment: CatchSurvey, peels: dict[str, list[TableFit]] | None = None) -> str:
    notes = [peeled(assessment.fit("csa"), end, fits) for end, fits in (peels or assessment.peels).items()]
    text = " ".join(note if is_steady else f"**{note}**" for note, is_steady in notes if note)
    return text or "The series is too short for that."


def peeled(fit: TableFit, end: str, peels: list[TableFit]) -> tuple[str, bool]:
    """What leaving out the ``first`` or ``last`` years does, and whether every peel passed and stayed close."""
    full = fit.series("abundance").set_index("year")["estimate"]
    ends = [peel.series("abundance").iloc[-1 if end == "last" else 0] for peel in peels if peel.converged]
    errors, notes = np.array([one["estimate"] / full[one["year"]] - 1 for one in ends]), []
    is_large = bool((np.abs(errors) > _LARGE_REVISION).any())
    if ends:
        text = (
            f"Without the {end} years, abundance at that end differs by {percent(errors.mean())} on average"
        )
        if len(ends) > 1:
            text += (
                f", and by {signed_percent(errors.min())} to {signed_percent(errors.max())} in single fits"
            )
        notes.append(text + (", which is large." if is_large else "."))
    if failed := len(peels) - len(ends):
        notes.append(f"{failed} of the {len(peels)} fits without the {end} years failed their checks.")
    return " ".join(notes), not (is_large or failed)


def mortality_table(assessment: CatchSurvey, values: Sequence[float] | None = None) -> pd.DataFrame:
    rows = []
    for mortality, fit in assessment.mortality_fits(values).items():
        row = {"m": mortality}
        if fit.converged:
            abundance = fit.series("abundance")["estimate"]
            row["abundance"] = abundance.iloc[-1]
            row["relative"] = abundance.iloc[-1] / abundance.mean()
            row["f"] = fit.series("f")["estimate"].mean()
            row["sum_of_squares"] = fit.parameters().set_index("name")["estimate"]["sum_of_squares"]
        rows.append(row)
    return pd.DataFrame(rows, columns=["m", "abundance", "relative", "f", "sum_of_squares"])


def mortality_sensitivity(table: pd.DataFrame) -> str:
    known = table.dropna()
    if len(known) < 2:
        return "No other value gave a fit, so the result rests wholly on it."
    size, relative = (known[name].max() / known[name].min() for name in ("abundance", "relative"))
    return (
        f"From M = {known['m'].min():g} to {known['m'].max():g}, the last abundance changes by a factor of {size:.2f}, "
        f"and its ratio to the series' mean by a factor of {relative:.2f}."
    )


def assumed_mortality(assessment: CatchSurvey) -> str:
    if assessment.advice_model != "csa":
        return ""
    return f"The results rest on an assumed M. {mortality_sensitivity(mortality_table(assessment))}"


def agreement(assessment: CatchSurvey, model: str = "production") -> str:
    text, agrees = compared_f(assessment, model)
    return text and (text if agrees else f"**{text}**") + literal(own_warnings(assessment.fit("csa")))


def compared_f(assessment: CatchSurvey, model: str) -> tuple[str, bool]:
    """A production model's F beside CSA's, and whether nothing shows that they disagree."""
    if "csa" not in assessment.models or not all(assessment.fit(name).converged for name in ("csa", model)):
        return "", True
    rates = pd.DataFrame(
        {name: assessment.series("f", name).set_index("year")["estimate"] for name in ("csa", model)}
    ).dropna()
    if len(rates) < 5:
        return "", True
    ratio, r = rates[model].mean() / rates["csa"].mean(), rates[model].corr(rates["csa"])
    agrees = bool(r > 0.6 and 0.5 < ratio < 2)
    return (
        f"In the production model {'with' if model == 'state-space' else 'without'} process error, F on biomass "
        f"averages {ratio:.2f} times the catch-survey analysis's F on numbers, by the log ratio. Their correlation "
        f"is {fixed(r, 2)}, so the two {'broadly agree' if agrees else 'disagree'}."
    ), agrees


def own_warnings(fit: TableFit) -> str:
    """To follow a sentence that quotes another model."""
    warnings = " ".join(check.message for check in fit.checks if check.status != "pass")
    return warnings and f" {fit.label} has warnings of its own. {warnings}"


def fishing(assessment: CatchSurvey) -> str:
    fit = assessment.fit()
    name = "f_harvest" if fit.model == "csa" else "f"
    series = fit.series(name)
    last, draws = series.iloc[-1], fit.samples[name][:, len(series) - 1]
    text = f"F in {last['year']} was {last['estimate']:.2f} (80% interval {last['lower']:.2f} to {last['upper']:.2f})"
    if fit.model != "csa":
        return (
            f"{text}. The chance that it was above $F_{{MSY}}$ is "
            f"{probability((draws > fit.samples['fmsy']).mean())}."
        )
    text += ", by the harvest rate, over recruits and post-recruits together."
    if not assessment.stock.has("life_history"):
        return text
    # Per-recruit rates are for fully selected shrimp, so the stock's mean F is raised to theirs where that is known.
    share = assessment.settings.model.partial_recruitment or 1.0
    recruits, postrecruits = (fit.samples[group][:, -2] for group in ("recruits", "postrecruits"))
    full = draws * (recruits + postrecruits) / (share * recruits + postrecruits)
    points: dict[str, list[str]] = {}
    for row in assessment.reference_rates().dropna().itertuples():
        points.setdefault(probability((full > row.f).mean()), []).append(typeset(row.point))
    if not points:
        return text
    chances = "; ".join(f"{chance} for {listed(names)}" for chance, names in points.items())
    if share == 1:
        return (
            f"{text} The chance that it was above a reference rate is {chances}. Those rates are for fully "
            "selected shrimp, so the chances are too low if recruits are fished less."
        )
    return (
        f"{text} On post-recruits, which are fully selected as the reference rates assume, it was "
        f"{np.median(full):.2f}. The chance that this was above a reference rate is {chances}."
    )


def reference_rates(rates: pd.DataFrame) -> str:
    absent = listed(rates["point"][rates["f"].isna()].map(typeset), "or")
    return f"No fishing mortality between 0 and 3 meets the definition of {absent}." if absent else ""


def typeset(point: str) -> str:
    """A reference rate such as "F 50%", as maths."""
    return "$F_{" + point.removeprefix("F ").replace("%", r"\%") + "}$"


def spelled_out(point: str) -> str:
    names = {
        "F max": "Most yield",
        "F 0.1": "A tenth of the first gain in yield",
        "F med": "Median replacement",
    }
    return names.get(point, f"{point.removeprefix('F ')} of unfished eggs")
