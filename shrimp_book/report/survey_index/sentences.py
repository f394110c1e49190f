"""The survey-index report in words and tables."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from shrimp.inference.result import NamedFit
from shrimp.language import english, joined, own_words, say, say_count, say_for, translated
from shrimp.survey_index.flags import Flag
from shrimp.survey_index.model import IndexFit
from shrimp_book.formats import capitalised, listed, literal, number, percent, year_ranges
from shrimp_book.report.shared.sentences import latest
from shrimp_book.studies.survey_index.selection import NOTES

if TYPE_CHECKING:
    from shrimp_book.assessment.survey_index import SurveyIndex
    from shrimp_book.studies.survey_index.inputs import IndexData

_WORDS = {
    "range_spatial_km": english("range of the spatial field (km)"),
    "sigma_spatial": english("SD of the spatial field"),
    "range_spatiotemporal_km": english("range of the yearly fields (km)"),
    "sigma_spatiotemporal": english("SD of the yearly fields"),
    "phi": english("Tweedie dispersion"),
    "tweedie_p": english("Tweedie power"),
    "lognormal_sigma": english("SD of log catch"),
}
_PARTS = {"encounter": english("Encounter: {parameter}"), "positive": english("Positive: {parameter}")}
_DEPTH_TERMS = {
    "smooth": english("Here depth is a penalised smooth."),
    "quadratic": english("Here depth is a quadratic in its logarithm."),
    "none": english("Here depth is left out."),
}
_RANGES = {  # by share_range and anisotropy
    (True, True): english("The two kinds of field have one range, which may differ with direction."),
    (True, False): english("The two kinds of field have one range, which cannot differ with direction."),
    (False, True): english("The two kinds of field have their own ranges, which may differ with direction."),
    (False, False): english(
        "The two kinds of field have their own ranges, which cannot differ with direction."
    ),
}
_FLAG_VERDICTS = {
    True: english("**The flag is raised.**"),
    False: english("The flag is not raised."),
    None: english("The period is too short to set a flag."),
}


def tows(assessment: SurveyIndex) -> str:
    rows, biology = assessment.data.tows, assessment.settings.biology
    text = [
        say(
            "The survey made {count:,} tows in {years}, of which {share} were empty.",
            count=len(rows),
            years=year_ranges(rows["year"]),
            share=percent((rows["index_kg_km2"] == 0).mean()),
        )
    ]
    if length_mm := biology.fishable_min_mm:
        text.append(
            say(
                "Only fishable biomass counts: shrimp over {length:g} mm, by each tow's sample.",
                length=length_mm,
            )
        )
    if (factor := biology.night_male_factor) != 1:
        text.append(
            say(
                "Males leave the bottom at night, so their weight in night tows is multiplied by {factor:g}.",
                factor=factor,
            )
        )
    return joined(text)


def structure(assessment: SurveyIndex) -> str:
    fit, data = assessment.family_fits[0], assessment.data
    model = assessment.settings.model.model_copy(update=fit.simplified)
    if assessment.stock.has("mesh_vertices"):
        mesh = english(
            "The supplied mesh has {vertices:,} vertices, and the grid {cells:,} cells over {area:,.0f} km²."
        )
    else:
        mesh = english(
            "The built mesh has {vertices:,} vertices, and the grid {cells:,} cells over {area:,.0f} km²."
        )
    sizes = say(
        mesh, vertices=len(data.mesh.vertices), cells=len(data.grid), area=data.grid["area_km2"].sum()
    )
    return joined(
        [
            _DEPTH_TERMS[model.depth],
            _RANGES[model.share_range, model.anisotropy],
            sizes,
            _selection_notes(fit),
        ]
    )


def _selection_notes(fit: NamedFit) -> str:
    return joined(literal(check.message) for check in fit.checks if check.name in NOTES)


def families(fits: list[IndexFit]) -> pd.DataFrame:
    rows = [
        (
            capitalised(translated(fit.family)),
            fit.nll,
            fit.aic,
            english("yes") if fit.converged else english("no"),
        )
        for fit in fits
    ]
    return pd.DataFrame(rows, columns=["family", "nll", "aic", "passed"])


def natural_parameters(fit: IndexFit) -> pd.DataFrame:
    def meaning(name: str) -> str:
        part, _, key = name.rpartition(".")
        return say(_PARTS[part], parameter=_WORDS[key]) if part else capitalised(_WORDS[key])

    rows = [(name, meaning(name), value) for name, value in fit.natural.items()]
    return pd.DataFrame(rows, columns=["name", "meaning", "value"])


def coverage(table: pd.DataFrame) -> str:
    missed = table["year"][~table["is_covered"]]
    if missed.empty:
        return say("Every survey covered enough of the ground to be used.")
    return say(
        "**The survey missed too much in {years}**, so no reference point rests on that part of the series.",
        years=year_ranges(missed),
    )


def filled(coverage: pd.DataFrame) -> str:
    """``coverage`` has the years in which the model fills some strata."""
    return say(
        "In {years}, ground that usually holds up to {share} of the stock had not yet joined the survey. The model "
        "fills it in from the later years, so the index and the limit assume that the stock was spread then as it is "
        "now.",
        years=year_ranges(coverage["year"]),
        share=percent(coverage["in_filled_strata"].max()),
    )


def misfit(residuals: pd.DataFrame) -> float:
    """The worst of their mean, SD and skewness, as a multiple of what is tolerated."""
    scores = residuals["residual"]
    return max(abs(scores.mean()) / 0.15, abs(scores.std() - 1) / 0.1, abs(scores.skew()) / 0.4)


def residuals(table: pd.DataFrame) -> str:
    scores = table["residual"]
    finding = say(
        "The scores have a mean of {mean}, an SD of {sd:.2f} and a skewness of {skewness}, where 0, 1 and 0 are "
        "expected.",
        mean=number(round(scores.mean(), 2), 1),
        sd=scores.std(),
        skewness=number(round(scores.skew(), 2), 1),
    )
    if misfit(table) >= 1:
        return joined([finding, say("**The distribution misfits, which can bias the scale of the index.**")])
    return joined([finding, say("The distribution suits the tows.")])


def correction(index: pd.DataFrame, plain: pd.DataFrame) -> str:
    ratio = index["estimate"] / plain["estimate"] - 1
    return say(
        "The correction changes the yearly values by {least} to {most}.",
        least=percent(ratio.min()),
        most=percent(ratio.max()),
    )


def years_below(multiples: pd.DataFrame) -> str:
    below = multiples["year"][multiples["estimate"] < 1]
    if below.empty:
        return say("No year's estimate is below the LRP.")
    return say("The estimate was below the LRP in {years}.", years=year_ranges(below))


def multiple(multiples: pd.DataFrame) -> str:
    """Only released chapters call this."""
    last = multiples.iloc[-1]
    return (
        f"As a multiple of the LRP, the 95% interval is {number(last['lower'], 2)} to "
        f"{number(last['upper'], 2)}. {years_below(multiples)}"
    )


def missed_legend(data: IndexData) -> str:
    if not data.missed_years:
        return ""
    years = year_ranges(data.missed_years)
    if data.is_design_based:
        return say("There is no estimate for {years}, when the survey missed too much ground.", years=years)
    return say("Open circles mark {years}, when the survey missed too much ground.", years=years)


def flag(one: Flag) -> str:
    # Translators: the label has no article, so give it a noun to lean on.
    subject = say_for("a red flag's label, as a subject", "{flag}", flag=literal(one.label))
    return joined([latest(subject, one.series, f" {one.unit}"), _FLAG_VERDICTS[one.raised]])


def flags_left_out(reasons: dict[str, str]) -> list[str]:
    return [
        say("{flag} is left out, because {reason}.", flag=literal(label), reason=literal(reason))
        for label, reason in reasons.items()
    ]


def first_few(names: list[str], shown: int = 4) -> str:
    if len(names) <= shown + 1:
        return listed(names)
    return listed([*names[:shown], say("{count} more", count=len(names) - shown)])


def taxon(name: str) -> str:
    """What a red flag's index is of."""
    return say_for("without an article", "eggs") if name == "eggs" else own_words(name.replace("_", " "))


def flags_in_brief(assessment: SurveyIndex) -> str:
    flags, reasons = assessment.flags
    raised = [literal(one.label) for one in flags if one.raised]
    unknown = len(reasons) + sum(one.raised is None for one in flags)
    if not flags and not reasons:
        return say("The folder has no data for any.")
    count = len(flags) + len(reasons)
    if raised:
        text = [
            say_count(
                "Of {count} flag, these are raised: {flags}.",
                "Of {count} flags, these are raised: {flags}.",
                count,
                flags=first_few(raised),
            )
        ]
    elif unknown:
        text = [
            say_count(
                "Of {count} flag, none is known to be raised.",
                "Of {count} flags, none is known to be raised.",
                count,
            )
        ]
    else:
        text = [say_count("Of {count} flag, none is raised.", "Of {count} flags, none is raised.", count)]
    if unknown:
        text.append(say_count("{count} could not be judged.", "{count} could not be judged.", unknown))
    for name, fit in assessment.flag_fits.items():
        if not isinstance(fit, str) and (notes := _selection_notes(fit)):
            text += [say("The model of {taxon} needs a note.", taxon=literal(taxon(name))), notes]
    return joined(text)


def flag_rows(flags: list[Flag]) -> pd.DataFrame:
    return pd.concat(
        one.series[["year", "estimate", "lower", "upper"]].assign(flag=one.label, limit=one.limit)
        for one in flags
    )


def predator_series(assessment: SurveyIndex) -> dict[str, pd.DataFrame]:
    return {
        f"{capitalised(taxon(name))} ({translated(fit.family)})": fit.series("index")
        for name, fit in assessment.flag_fits.items()
        if name != "eggs" and not isinstance(fit, str) and fit.converged
    }
