"""The spatial-production report in words and tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtr

from shrimp.advice.status import Status
from shrimp.charts.series import from_columns
from shrimp.errors import Unavailable
from shrimp.inference.families import StudentT
from shrimp.methods.spatial_production.density_dependence import LEVEL, MIN_REPLICATES, p_value
from shrimp.methods.spatial_production.inputs import quantity_in
from shrimp.methods.spatial_production.model import SHRIMP, weighted_sums
from shrimp.methods.spatial_production.recovery import zone
from shrimp.methods.spatial_production.review import SKILL_RATIO, ProductionReview
from shrimp.page import sentences
from shrimp.page import status_sentences as status_text
from shrimp.page.formats import (
    capitalised,
    counted,
    estimate,
    fixed,
    listed,
    literal,
    number,
    percent,
    probability,
    signed_percent,
    year_ranges,
)
from shrimp.page.page import SURVEY_TABLES
from shrimp.page.tables import Heading, wide

if TYPE_CHECKING:
    from shrimp.methods.spatial_production.assessment import SpatialProduction

TABLES = (
    *SURVEY_TABLES,
    "patches",
    "reported_catch",
    "catch_records",
    "nao",
    "plankton",
    "connectivity",
    "diets",
    "historic_tows",
    "gear_tows",
    "early_tows",
)


def title(region: str) -> str:
    return region or "Whole stock"


def noun(name: str) -> str:
    return {SHRIMP: "shrimp density", "nao": "the NAO", "winter_nao": "the winter NAO"}.get(
        name, name.replace("_", " ")
    )


def label(name: str) -> str:
    return capitalised(noun(name).removeprefix("the "))


def unit(assessment: SpatialProduction, name: str) -> str:
    if assessment.is_predator(name) or name == "recruitment":
        return "kg/km²"
    return "°C" if name == "temperature" else "Index"


def patches(assessment: SpatialProduction) -> str:
    data, found = assessment.data, assessment.data.patches
    names, cells = found.table["patch"], data.tows.groupby(["year", "site"]).ngroups
    total = data.tows["year"].nunique() * len(names)
    text = (
        f"There are {len(names)} patches, "
        f"{'drawn that way' if found.are_drawn else 'supplied as a table'}, with a median "
        f"area of {found.table['area_km2'].median():,.0f} km². Of {total:,} patch-years, {total - cells} had no tow."
    )
    links = listed(f"{literal(names[a])} with {literal(names[b])}" for a, b in found.bridges)
    if links:
        text += f" Some have no chain of neighbours to the rest, so the nearest are linked: {links}."
    return text


def fishable(assessment: SpatialProduction) -> str:
    part, whole = (
        assessment.series(name).set_index("year")["estimate"] for name in ("fishable_biomass_t", "biomass_t")
    )
    if part.empty:
        return ""
    length_mm = assessment.settings.biology.fishable_min_mm
    return (
        f"In {part.index[-1]}, {percent((part / whole)[part.index[-1]])} of it was fishable: over "
        f"{length_mm:g} mm long."
    )


def by_patch(assessment: SpatialProduction, values: pd.DataFrame) -> pd.DataFrame:
    named = values.set_axis(assessment.data.patches.table["patch"].rename("knot"), axis=1).dropna(how="all")
    return named.stack().reset_index(name="value")


def area_means(assessment: SpatialProduction, name: str) -> dict[str, pd.DataFrame] | pd.DataFrame:
    weights = assessment.areas / assessment.areas.sum(axis=1, keepdims=True)
    means = pd.DataFrame(
        weighted_sums(assessment.predictor(name).to_numpy(), weights),
        assessment.data.years,
        assessment.regions,
    )
    lines = from_columns(means)
    whole_stock = lines.pop("")
    differs_by_area = means.std(axis=1).max() > 1e-9
    return lines if differs_by_area else whole_stock


def predictor_rows(assessment: SpatialProduction, names: list[str]) -> pd.DataFrame:
    rows = pd.concat(
        by_patch(assessment, assessment.predictor(name)).assign(predictor=name) for name in names
    )
    return rows.rename(columns={"knot": "patch"})


def catch_basis(assessment: SpatialProduction) -> str:
    if assessment.settings.model.catch == "none":
        return "**No catches are given, so production here is net of fishing.**"
    if not assessment.stock.has("catch_records"):
        return "No records place the landings, so they are spread over each area's patches in proportion to biomass."
    scaled = ", scaled to the reported landings" if assessment.stock.has("reported_catch") else ""
    return f"Catch by patch comes from the catch records{scaled}. It is confidential, and is not shown."


def effect_table(assessment: SpatialProduction) -> pd.DataFrame:
    (panel, production), slopes = assessment.production, assessment.fit().parameters().set_index("name")
    rows = []
    for effect in production.effects:
        slope, se = slopes.loc[f"{effect.name}_slope"]
        spread = panel.lagged(effect.name, effect.lags[0])[production.used].std()
        rows.append((effect.name, label(effect.name), slope, se, slope * spread))
    return pd.DataFrame(rows, columns=["name", "label", "estimate", "se", "typical"])


def effects(assessment: SpatialProduction) -> str:
    table, review = effect_table(assessment), ProductionReview(assessment)
    is_earned = np.where(
        table["name"] == SHRIMP, review.shows_density_dependence, review.holds_across_years()
    )
    score = (table["estimate"] / table["se"]).where(is_earned, 0)
    findings = {
        "falls with a rise in {}": score < -2,
        "grows with a rise in {}": score > 2,
        "shows no clear effect of {}": score.abs() <= 2,
    }
    clauses = [
        words.format(listed(literal(noun(name)) for name in table["name"][rows]))
        for words, rows in findings.items()
        if rows.any()
    ]
    return f"Production {'; it '.join(clauses)}."


def residuals(assessment: SpatialProduction) -> pd.DataFrame:
    panel, production = assessment.production
    df, sigma = StudentT().shape(production.regression.theta)
    fitted = production.predict(panel)[0][production.used]
    return pd.DataFrame(
        {"fitted": fitted, "score": ndtri(stdtr(df, (panel.production[production.used] - fitted) / sigma))}
    )


def comparison(review: ProductionReview, errors: pd.DataFrame) -> str:
    overall = errors.groupby("model", sort=False)["rmse"].mean()
    text = (
        f"With {year_ranges(review.held_out)} held out, the {overall.idxmin().lower()} model "
        "predicts the areas best."
    ).replace("nao", "NAO")
    for rival, ratio in review.skill().items() if "Simplified" in overall else ():
        verdict = "does better" if ratio < SKILL_RATIO else "**does little or no better**"
        text += f" The simplified model {verdict} than {rival}, with {ratio:.2f} times the error."
    for name, reason in review.comparison[1].items():
        text += f" The {name.lower()} model is left out, because {literal(reason)}."
    return text


_VARIANTS = {
    "Full": "adds the remaining predictors",
    "Multi-lag": "lets each effect act over several years",
    "Spatially varying": "lets every effect differ between patches",
    "Single-species": "has no ecosystem at all",
    "Winter NAO": "uses the winter index in place of the yearly one",
    "Non-spatial": "has areas in place of patches",
}


def variants(names: Sequence[str]) -> str:
    return " ".join(
        f"The *{name[0].lower()}{name[1:]}* model {_VARIANTS[name]}." for name in names if name in _VARIANTS
    )


def error_table(errors: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Heading]]:
    cells = [
        f"{area:.2f}" if np.isnan(patch) else f"{area:.2f} ({patch:.2f})"
        for area, patch in zip(errors["rmse"], errors["patch_rmse"], strict=True)
    ]
    rows = errors.assign(Model=errors["model"], region=errors["region"].map(title), cell=cells)
    table = wide(rows, "Model", "region", "cell")
    return table, {name: name for name in table}


def density_dependence(table: pd.DataFrame) -> str:
    means, (low, high) = table.mean(), table["surveyed"].quantile([0.05, 0.95])
    if len(table) < MIN_REPLICATES:
        verdict = f"**The test needs at least {MIN_REPLICATES} such stocks to show anything.**"
    elif (chance := p_value(table)) <= LEVEL:
        verdict = (
            f"The estimate is stronger than chance explains (p = {chance:.2f}), so the test finds density "
            "dependence."
        )
    else:
        verdict = (
            f"**Chance could explain the estimate (p = {chance:.2f}), so the test does not show density "
            "dependence.**"
        )
    return (
        "The measure is the slope of a patch's production on its density, as a multiple of the mean density. "
        "Zero is no density dependence. "
        f"It is estimated at {fixed(means['estimated'], 2)}. In {len(table)} shuffled stocks it averages "
        f"{fixed(means['exactly'], 2)} "
        "when they are known exactly, because the series is short. Survey error alone adds "
        f"{fixed(means['surveyed'] - means['exactly'], 2)}, "
        f"and nine in ten then lie between {fixed(low, 2)} and {fixed(high, 2)}. {verdict}"
    )


def capacity_lines(review: ProductionReview, region: str) -> dict[str, pd.DataFrame]:
    biomass = review.assessment.series(quantity_in(region))[["year", "estimate"]]
    return from_columns(review.capacity_t()[[region]].set_axis(["Capacity"], axis=1)) | {"Biomass": biomass}


def capacity(review: ProductionReview) -> str:
    series = capacity_lines(review, "")["Capacity"]
    if review.options.catch == "none":
        return "**No carrying capacity is given, because without catches the model cannot describe an unfished stock.**"
    if series.empty:
        return "Production does not fall through zero as density rises, so this model gives no carrying capacity."
    if series["year"].iloc[-1] <= review.assessment.year:
        return (
            f"**There is no carrying capacity after {series['year'].iloc[-1]}**, because a predictor is missing or "
            "the model expects every patch to decline however few shrimp it holds."
        )
    doubt = " **It rests on density dependence that the validation did not confirm.**"
    text = sentences.latest("the stock's carrying capacity", series).replace(" was ", " is ", 1)
    return text if review.shows_density_dependence else text + doubt


def zones(assessment: SpatialProduction) -> str:
    statuses = {region: assessment.status(region) for region in assessment.regions[1:]}
    words = listed(
        f"{literal(name)} is {zone(one.value, one.lrp, one.usr)}" for name, one in statuses.items()
    )
    return f"By area, {words}." if words else ""


def own_rules(assessment: SpatialProduction) -> str:
    advice = assessment.settings.advice
    return " ".join(
        f"For {literal(name)} the LRP is "
        f"{status_text.rule_in_words(advice.for_area(name).rules()[0], assessment.judged(name)[0])}."
        for name in advice.areas
        if name in assessment.regions
    )


def status_table(statuses: dict[str, Status]) -> pd.DataFrame:
    table = pd.DataFrame([vars(one) | {"region": title(region)} for region, one in statuses.items()]).drop(
        columns=["simulated", "times_lrp_limits"]
    )
    return table.astype({"usr": float, "p_above_usr": float})


def outlook(assessment: SpatialProduction, catches_t: Sequence[float] | None = None) -> str:
    warnings = " ".join(
        f"**{literal(check.message)}**"
        for check in assessment.fit().checks
        if check.name == "forecast" and check.status == "warn"
    )
    try:
        assessment.projection()
    except Unavailable as reason:
        return warnings or f"There is no forecast, because {reason}."
    first = assessment.decision_table(catches_t=catches_t).iloc[0]
    projected = f"total biomass in {assessment.year + 1} is projected at {estimate(first['biomass_t'])} t."
    if assessment.settings.model.catch != "none":
        return f"Before any catch, {projected} {assessment.outlook.next_year()} {warnings}"
    return (
        f"If fishing goes on as before, {projected} The probability of a decline is {probability(first['p_decline'])}, "
        f"and that of being below the LRP is {probability(first['p_below_lrp'])}. Without catches in the model, no "
        f"other options can be given. {warnings}"
    )


def predator_trigger(rises: pd.DataFrame) -> str:
    """Plain text, of the predator and area that rose most."""
    worst = rises.loc[rises["change"].idxmax()]
    level = (
        f"The density of {noun(worst['predator'])} in {worst['region'] or 'the whole stock area'} is "
        f"{percent(abs(worst['change']))} {'above' if worst['change'] > 0 else 'below'} that of {worst['base_year']}."
    )
    if worst["triggered"]:
        return (
            f"{level} A rise of more than half calls for the model to be evaluated again before its "
            "forecast is used."
        )
    return f"No predator has risen by more than half in any area. {level} That is the nearest to it."


def forecast_shift(assessment: SpatialProduction) -> str:
    shifts = listed(
        f"{signed_percent(assessment.forecast_shift(region), 1)} for {literal(region) or 'the whole stock'}"
        for region in assessment.regions
    )
    return f"The forecast includes the model's mean past error, which is {shifts}."


def decisions_by_area(assessment: SpatialProduction) -> pd.DataFrame:
    return pd.concat(
        assessment.decision_table(region).assign(region=region) for region in assessment.regions[1:]
    )


def recovery(review: ProductionReview, years: tuple[float, float] | None = None) -> str:
    near, far = sorted(years or review.assessment.settings.advice.recovery_years)
    notes = [f"The USR is {near:g} years from recovery and the LRP {far:g}."]
    for region in review.regions:
        try:
            k_max, r_max, *_ = review.recovery_basis(region)
            notes.append(
                f"{literal(title(region))}: $K_{{max}}$ = {estimate(k_max)} t and $r_{{max}}$ = {r_max:.2f}."
            )
        except Unavailable as reason:
            notes.append(f"{literal(title(region))} has no such points, because {reason}.")
    return " ".join(notes)


def diets(region: str, inferred: pd.DataFrame, surveyed: pd.DataFrame, slope: float, se: float) -> str:
    earlier = inferred[inferred["year"] < surveyed["year"].min()]
    if slope < 2 * se:
        return (
            f"{literal(title(region))}: diets do not clearly follow the survey, so they say "
            "nothing of earlier years."
        )
    ratio = earlier["estimate"].mean() / surveyed["estimate"].mean()
    past = (
        f" They put biomass in {year_ranges(earlier['year'])} at {percent(ratio)} of its surveyed mean."
        if len(earlier)
        else ""
    )
    return f"{literal(title(region))}: diets follow the survey (slope {slope:.2f}, SE {se:.2f}).{past}"


def matched(tows: pd.DataFrame, densities: pd.DataFrame) -> str:
    counts = tows["gear"].value_counts()
    is_old = densities["year"].isin(tows.query("gear == 'historic'")["year"])
    periods = densities.assign(
        period=np.where(is_old, "historic", "survey"), log=np.log(densities["estimate"])
    )
    means = periods.pivot_table("log", "site", "period").reindex(columns=["survey", "historic"]).dropna()
    ratios = listed(
        f"{number(np.exp(row['survey'] - row['historic']), 2)} times the historic at {literal(site)}"
        for site, row in means.iterrows()
    )
    text = (
        f"{counted(counts['historic'], 'historic tow')} were matched with "
        f"{counts.get('survey', 0):,} of the survey's."
    )
    return f"{text} The survey's typical density is {ratios}." if ratios else text
