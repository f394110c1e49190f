"""The survey-index report in words and tables."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from shrimp.inference.result import NamedFit
from shrimp.methods.survey_index.flags import Flag
from shrimp.methods.survey_index.model import IndexFit
from shrimp.methods.survey_index.selection import NOTES
from shrimp.page.formats import capitalised, counted, listed, literal, number, percent, year_ranges
from shrimp.page.sentences import latest

if TYPE_CHECKING:
    from shrimp.methods.survey_index.assessment import SurveyIndex
    from shrimp.methods.survey_index.inputs import IndexData

_WORDS = {
    "range_spatial_km": "range of the spatial field (km)",
    "sigma_spatial": "SD of the spatial field",
    "range_spatiotemporal_km": "range of the yearly fields (km)",
    "sigma_spatiotemporal": "SD of the yearly fields",
    "phi": "Tweedie dispersion",
    "tweedie_p": "Tweedie power",
    "lognormal_sigma": "SD of log catch",
}


def tows(assessment: SurveyIndex) -> str:
    rows, biology = assessment.data.tows, assessment.settings.biology
    text = (
        f"The survey made {len(rows):,} tows in {year_ranges(rows['year'])}, of which "
        f"{percent((rows['index_kg_km2'] == 0).mean())} were empty."
    )
    if biology.fishable_min_mm:
        text += f" Only fishable biomass counts: shrimp over {biology.fishable_min_mm:g} mm, by each tow's sample."
    if biology.night_male_factor != 1:
        text += (
            " Males leave the bottom at night, so their weight in night tows is multiplied by "
            f"{biology.night_male_factor:g}."
        )
    return text


def structure(assessment: SurveyIndex) -> str:
    fit, data = assessment.family_fits[0], assessment.data
    model = assessment.settings.model.model_copy(update=fit.simplified)
    depths = {"smooth": "a penalised smooth", "quadratic": "a quadratic in its logarithm", "none": "left out"}
    source = "supplied" if assessment.stock.has("mesh_vertices") else "built"
    return (
        f"Here depth is {depths[model.depth]}. The two kinds of field have "
        f"{'one range' if model.share_range else 'their own ranges'}, "
        f"which {'may differ with' if model.anisotropy else 'cannot differ with'} direction. The {source} mesh has "
        f"{len(data.mesh.vertices):,} vertices, and the grid {len(data.grid):,} cells over "
        f"{data.grid['area_km2'].sum():,.0f} km². {_selection_notes(fit)}"
    ).strip()


def _selection_notes(fit: NamedFit) -> str:
    return " ".join(literal(check.message) for check in fit.checks if check.name in NOTES)


def families(fits: list[IndexFit]) -> pd.DataFrame:
    rows = [(capitalised(fit.family), fit.nll, fit.aic, "yes" if fit.converged else "no") for fit in fits]
    return pd.DataFrame(rows, columns=["family", "nll", "aic", "passed"])


def natural_parameters(fit: IndexFit) -> pd.DataFrame:
    def meaning(name: str) -> str:
        part, _, key = name.rpartition(".")
        return capitalised(f"{part}: {_WORDS[key]}" if part else _WORDS[key])

    rows = [(name, meaning(name), value) for name, value in fit.natural.items()]
    return pd.DataFrame(rows, columns=["name", "meaning", "value"])


def coverage(table: pd.DataFrame) -> str:
    missed = table["year"][~table["is_covered"]]
    if missed.empty:
        return "Every survey covered enough of the ground to be used."
    return (
        f"**The survey missed too much in {year_ranges(missed)}**, so no reference point rests on that part "
        "of the series."
    )


def filled(coverage: pd.DataFrame) -> str:
    """``coverage`` has the years in which the model fills some strata."""
    return (
        f"In {year_ranges(coverage['year'])}, ground that usually holds up to "
        f"{percent(coverage['in_filled_strata'].max())} of the stock had not yet joined the survey. The model fills "
        "it in from the later years, so the index and the limit assume that the stock was spread then as it is now."
    )


def misfit(residuals: pd.DataFrame) -> float:
    """The worst of their mean, SD and skewness, as a multiple of what is tolerated."""
    scores = residuals["residual"]
    return max(abs(scores.mean()) / 0.15, abs(scores.std() - 1) / 0.1, abs(scores.skew()) / 0.4)


def residuals(table: pd.DataFrame) -> str:
    scores = table["residual"]
    return (
        f"The scores have a mean of {number(round(scores.mean(), 2), 1)}, an SD of "
        f"{scores.std():.2f} and a skewness of "
        f"{number(round(scores.skew(), 2), 1)}, where 0, 1 and 0 are expected. "
        + (
            "**The distribution misfits, which can bias the scale of the index.**"
            if misfit(table) >= 1
            else "The distribution suits the tows."
        )
    )


def correction(index: pd.DataFrame, plain: pd.DataFrame) -> str:
    ratio = index["estimate"] / plain["estimate"] - 1
    return f"The correction changes the yearly values by {percent(ratio.min())} to {percent(ratio.max())}."


def years_below(multiples: pd.DataFrame) -> str:
    below = multiples["year"][multiples["estimate"] < 1]
    if below.empty:
        return "No year's estimate is below the LRP."
    return f"The estimate was below the LRP in {year_ranges(below)}."


def multiple(multiples: pd.DataFrame) -> str:
    last = multiples.iloc[-1]
    return (
        f"As a multiple of the LRP, the 95% interval is {number(last['lower'], 2)} to "
        f"{number(last['upper'], 2)}. {years_below(multiples)}"
    )


def missed_legend(data: IndexData) -> str:
    if not data.missed_years:
        return ""
    verb = "There is no estimate for" if data.is_design_based else "Open circles mark"
    return f"{verb} {year_ranges(data.missed_years)}, when the survey missed too much ground."


def flag(one: Flag) -> str:
    verdict = {
        True: "**The flag is raised.**",
        False: "The flag is not raised.",
        None: "The period is too short to set a flag.",
    }
    return f"{latest(literal(one.label), one.series, f' {one.unit}')} {verdict[one.raised]}"


def flags_left_out(reasons: dict[str, str]) -> list[str]:
    return [f"{literal(label)} is left out, because {literal(reason)}." for label, reason in reasons.items()]


def first_few(names: list[str], shown: int = 4) -> str:
    return listed(names if len(names) <= shown + 1 else [*names[:shown], f"{len(names) - shown} more"])


def flags_in_brief(assessment: SurveyIndex) -> str:
    flags, reasons = assessment.flags
    raised = [literal(one.label) for one in flags if one.raised]
    unknown = len(reasons) + sum(one.raised is None for one in flags)
    if not flags and not reasons:
        return "The folder has no data for any."
    text = f"Of {counted(len(flags) + len(reasons), 'flag')}, "
    text += (
        f"these are raised: {first_few(raised)}."
        if raised
        else "none is known to be raised."
        if unknown
        else "none is raised."
    )
    text += f" {unknown} could not be judged." if unknown else ""
    for name, fit in assessment.flag_fits.items():
        if not isinstance(fit, str) and (notes := _selection_notes(fit)):
            text += f" The model of {literal(name)} needs a note. {notes}"
    return text


def flag_rows(flags: list[Flag]) -> pd.DataFrame:
    return pd.concat(
        one.series[["year", "estimate", "lower", "upper"]].assign(flag=one.label, limit=one.limit)
        for one in flags
    )


def predator_series(assessment: SurveyIndex) -> dict[str, pd.DataFrame]:
    return {
        f"{capitalised(name.replace('_', ' '))} ({fit.family})": fit.series("index")
        for name, fit in assessment.flag_fits.items()
        if name != "eggs" and not isinstance(fit, str) and fit.converged
    }
