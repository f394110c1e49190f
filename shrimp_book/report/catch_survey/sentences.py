"""The catch-survey report in words and tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import expit

from shrimp.inference.result import TableFit
from shrimp.language import joined, numeral, retold, say, say_count
from shrimp_book.formats import (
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
from shrimp_book.report.shared.grading import off_by
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.report.tables import Heading

if TYPE_CHECKING:
    from shrimp_book.assessment.catch_survey import CatchSurvey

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
        return retold(NOUNS["abundance"]), say("Abundance (millions)"), " million"
    return retold(NOUNS["biomass_t"]), say("Biomass (t)"), " t"


def catches(assessment: CatchSurvey) -> tuple[pd.DataFrame, str]:
    if assessment.stock.has("catch_history"):
        return assessment.official_catch, "t"
    numbers = assessment.data.catch_survey.rename(columns={"catch_millions": "catch_t"})
    return numbers[["year", "catch_t"]].assign(tac_t=np.nan), "millions"


def f_levels(assessment: CatchSurvey) -> dict[str, float | None]:
    if assessment.advice_model != "csa":
        return {say("F at MSY"): assessment.fit().parameters().set_index("name")["estimate"]["fmsy"]}
    return {"M": assessment.settings.model.natural_mortality}


def landings(table: pd.DataFrame) -> str:
    share = table["catch_t"][table["modelled"]].sum() / table["catch_t"].sum()
    return say_count(
        "Mean weights were modelled for {modelled} of {count:,} cell, which hold {share} of the landings.",
        "Mean weights were modelled for {modelled} of {count:,} cells, which hold {share} of the landings.",
        len(table),
        modelled=table["modelled"].sum(),
        share=percent(share, 1),
    )


def selectivity(assessment: CatchSurvey) -> str:
    (a, b), options = assessment.data.selectivity, assessment.settings.inputs
    half = say("The codend keeps half of the shrimp at {length:.1f} mm, from the paired tows.", length=-b / a)
    if options.selectivity:
        half = say(
            "The codend keeps half of the shrimp at {length:.1f} mm, as supplied for this stock.",
            length=-b / a,
        )
    if options.survey_mean == "geometric":
        return joined([half, say("The indices use the geometric mean.")])
    return joined([half, say("The indices use the arithmetic mean.")])


def ogive(assessment: CatchSurvey) -> pd.DataFrame:
    (a, b), seen = assessment.data.selectivity, assessment.data.retention["carapace_mm"]
    length_mm = np.linspace(seen.min(), seen.max(), 50)
    return pd.DataFrame({"carapace_mm": length_mm, "retained": expit(a * length_mm + b)})


def csa_settings(assessment: CatchSurvey) -> str:
    options = assessment.settings.model
    values = say(
        "Here $M$ = {m:g}, $T$ = {t:g} and $s$ = {s:g}.",
        m=options.natural_mortality,
        t=options.catch_timing,
        s=options.recruit_selectivity,
    )
    errors = say("The stock is taken to follow the equation exactly, so all error is put down to the survey.")
    if options.process_error:
        errors = say(
            "The stock is allowed to depart from the equation, which is called process error, and those departures are "
            "given a weight of {weight:g} in the fit, where errors in the post-recruit index have one.",
            weight=options.process_weight,
        )
    return joined([values, errors])


def csa_results(assessment: CatchSurvey) -> str:
    fit, options = assessment.fit("csa"), assessment.settings.model
    q = fit.parameters().set_index("name").loc["q", ["estimate", "lower", "upper"]].map(number)
    parts = [say("Catchability is {estimate} (80% interval {lower} to {upper}).", **q)]
    if bias := biased_scale(fit):
        parts.append(f"**{bias}**")
    if not options.process_error:
        parts.append(say("With no process error, F by the log ratio and F by the harvest rate are the same."))
    if share := options.partial_recruitment:
        parts.append(
            say("Recruits are taken to suffer {share} of the F on post-recruits.", share=percent(share))
        )
    return joined(parts)


def bootstrap_bias(fit: TableFit, q: str = "q") -> float:
    return float(np.median(fit.samples[q]) / fit.parameters().set_index("name")["estimate"][q] - 1)


def bias_finding(bias: float) -> str:
    return say("Refits to simulated surveys put catchability {error}.", error=off_by(bias))


def bias_concern(bias: float) -> str:
    """Bootstraps start from the estimate, so limits taken from them carry its bias twice."""
    if bias > 0:
        return say(
            "The stock may therefore be larger, and F lower, than estimated, and their limits hold the truth less "
            "often than 80% of the time."
        )
    return say(
        "The stock may therefore be smaller, and F higher, than estimated, and their limits hold the truth less "
        "often than 80% of the time."
    )


def biased_scale(fit: TableFit) -> str:
    if not abs(bias := bootstrap_bias(fit)) > LARGE_BIAS:
        return ""
    return joined([bias_finding(bias), bias_concern(bias)])


def negative_f_years(fit: TableFit) -> list[int]:
    return fit.series("f").query("estimate < -1e-9")["year"].tolist()


def negative_f(fit: TableFit) -> str:
    if not (years := negative_f_years(fit)):
        return ""
    return say(
        "**F by the log ratio is negative in {years}.** No shrimp were put back: the next survey found "
        "more than natural mortality alone should have left. Survey error, or a lower M, outweighed the "
        "catch. F by the harvest rate cannot be negative, and is the better guide there.",
        years=year_ranges(years),
    )


def csa_table(fit: TableFit) -> tuple[pd.DataFrame, dict[str, Heading]]:
    columns: dict[str, Heading] = {
        "year": say("Year"),
        "recruits": say("Recruits"),
        "postrecruits": say("Post-recruits"),
        "biomass_t": say("Biomass (t)"),
    }
    rates = {
        "f": say("F, log ratio"),
        "f_harvest": say("F, harvest rate"),
        "f_postrecruits": say("F on post-recruits"),
        "f_recruits": say("F on recruits"),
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
    return text or say("The series is too short for that.")


def peeled(fit: TableFit, end: str, peels: list[TableFit]) -> tuple[str, bool]:
    """What leaving out the ``first`` or ``last`` years does, and whether every peel passed and stayed close."""
    full = fit.series("abundance").set_index("year")["estimate"]
    ends = [peel.series("abundance").iloc[-1 if end == "last" else 0] for peel in peels if peel.converged]
    errors, notes = np.array([one["estimate"] / full[one["year"]] - 1 for one in ends]), []
    is_large = bool((np.abs(errors) > _LARGE_REVISION).any())
    years = say("the last years") if end == "last" else say("the first years")
    if ends:
        text = say(
            "Without {years}, abundance at that end differs by {mean} on average",
            years=years,
            mean=percent(errors.mean()),
        )
        if len(ends) > 1:
            text = say(
                "Without {years}, abundance at that end differs by {mean} on average, and by {least} to {most} in "
                "single fits",
                years=years,
                mean=percent(errors.mean()),
                least=signed_percent(errors.min()),
                most=signed_percent(errors.max()),
            )
        notes.append(say("{finding}, which is large.", finding=text) if is_large else joined([text, "."], ""))
    if failed := len(peels) - len(ends):
        notes.append(
            say(
                "{failed} of the {count} fits without {years} failed their checks.",
                failed=failed,
                count=len(peels),
                years=years,
            )
        )
    return joined(notes), not (is_large or failed)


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
        return say("No other value gave a fit, so the result rests wholly on it.")
    size, relative = (known[name].max() / known[name].min() for name in ("abundance", "relative"))
    return say(
        "From M = {lowest:g} to {highest:g}, the last abundance changes by a factor of {size:.2f}, and "
        "its ratio to the series' mean by a factor of {relative:.2f}.",
        lowest=known["m"].min(),
        highest=known["m"].max(),
        size=size,
        relative=relative,
    )


def assumed_mortality(assessment: CatchSurvey) -> str:
    """For released chapters."""
    if assessment.advice_model != "csa":
        return ""
    return f"The results rest on an assumed M. {mortality_sensitivity(mortality_table(assessment))}"


def agreement(assessment: CatchSurvey, model: str = "production") -> str:
    text, agrees = compared_f(assessment, model)
    return text and joined([text if agrees else f"**{text}**", literal(own_warnings(assessment.fit("csa")))])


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
    form = (
        say("the production model with process error")
        if model == "state-space"
        else say("the production model without process error")
    )
    size = say(
        "In {model}, F on biomass averages {ratio:.2f} times the catch-survey analysis's F on numbers, by the log "
        "ratio.",
        model=form,
        ratio=ratio,
    )
    if agrees:
        return joined([size, say("Their correlation is {r}, so the two broadly agree.", r=fixed(r, 2))]), True
    return joined([size, say("Their correlation is {r}, so the two disagree.", r=fixed(r, 2))]), False


def own_warnings(fit: TableFit) -> str:
    """To follow a sentence that quotes another model."""
    warnings = joined(check.message for check in fit.checks if check.status != "pass")
    return warnings and joined([say("{model} has warnings of its own.", model=fit.label), warnings])


def fishing(assessment: CatchSurvey) -> str:
    fit = assessment.fit()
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
    chances = joined(
        (say("{chance} for {rates}", chance=chance, rates=listed(names)) for chance, names in points.items()),
        "; ",
    )
    if share == 1:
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


def reference_rates(rates: pd.DataFrame) -> str:
    absent = listed(rates["point"][rates["f"].isna()].map(typeset), "or")
    return absent and say(
        "No fishing mortality between 0 and 3 meets the definition of {rates}.", rates=absent
    )


def typeset(point: str) -> str:
    """A reference rate such as "F 50%", as maths."""
    level = numeral(point.removeprefix("F "))
    return "$F_{" + level.replace(",", "{,}").replace("\u00a0", r"\,").replace("%", r"\%") + "}$"


def spelled_out(point: str) -> str:
    names = {
        "F max": say("Most yield"),
        "F 0.1": say("A tenth of the first gain in yield"),
        "F med": say("Median replacement"),
    }
    return names.get(point, say("{share} of unfished eggs", share=numeral(point.removeprefix("F "))))
