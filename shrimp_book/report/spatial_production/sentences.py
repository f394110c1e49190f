"""The spatial-production report in words and tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtr

from shrimp.advice.status import Status, zone
from shrimp.errors import Unavailable
from shrimp.inference.families import StudentT
from shrimp.language import english, joined, own_words, say, say_count, say_for
from shrimp.spatial_production.density_dependence import LEVEL, MIN_REPLICATES, p_value
from shrimp.spatial_production.model import SHRIMP
from shrimp_book.charts.series import from_columns
from shrimp_book.formats import (
    capitalised,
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
from shrimp_book.report.page import SURVEY_TABLES
from shrimp_book.report.shared import sentences
from shrimp_book.report.shared import status_sentences as status_text
from shrimp_book.report.tables import Heading, wide
from shrimp_book.studies.spatial_production.inputs import SHRIMP_COLUMN, quantity_in
from shrimp_book.studies.spatial_production.review import (
    MODELS,
    NO_CHANGE,
    NO_PREDICTORS,
    SKILL_RATIO,
    ProductionReview,
)

if TYPE_CHECKING:
    from shrimp_book.assessment.spatial_production import SpatialProduction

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
    return own_words(region) if region else say("Whole stock")


def noun(name: str) -> str:
    """A predictor in a sentence. French gives it no article, since the analyst's own words have none."""
    known = {
        SHRIMP: say_for("a predictor, without an article", "shrimp density"),
        "nao": say_for("a predictor, without an article", "the NAO"),
        "winter_nao": say_for("a predictor, without an article", "the winter NAO"),
        "temperature": say_for("a predictor, without an article", "temperature"),
        "recruitment": say_for("a predictor, without an article", "recruitment"),
    }
    return known.get(name) or own_words(name.replace("_", " "))


def label(name: str) -> str:
    return {"nao": say("NAO"), "winter_nao": say("Winter NAO")}.get(name) or capitalised(noun(name))


def short_name(name: str) -> str:
    """As the check of the forecast gives it, which is close to that in stock.yml."""
    known = {
        SHRIMP: say_for("a predictor, without an article", "shrimp"),
        "nao": say_for("a predictor, without an article", "nao"),
        "winter_nao": say_for("a predictor, without an article", "winter_nao"),
    }
    return known.get(name) or noun(name)


def smoothed(column: str) -> str:
    """What a column of the tows holds."""
    name = {SHRIMP_COLUMN: SHRIMP, "bottom_temp_c": "temperature"}.get(column)
    return noun(name or column.removesuffix("_kg_km2"))


def unit(assessment: SpatialProduction, name: str) -> str:
    if assessment.is_predator(name) or name == "recruitment":
        return "kg/km²"
    return "°C" if name == "temperature" else say("Index")


def patches(assessment: SpatialProduction) -> str:
    data, found = assessment.data, assessment.data.patches
    names, cells = found.table["patch"], data.tows.groupby(["year", "site"]).ngroups
    total = data.tows["year"].nunique() * len(names)
    if found.are_drawn:
        sizes = english("There are {count} patches, drawn that way, with a median area of {area:,.0f} km².")
    else:
        sizes = english(
            "There are {count} patches, supplied as a table, with a median area of {area:,.0f} km²."
        )
    text = [
        say(sizes, count=len(names), area=found.table["area_km2"].median()),
        say("Of {total:,} patch-years, {count} had no tow.", total=total, count=total - cells),
    ]
    links = listed(
        say("{patch} with {other}", patch=literal(names[a]), other=literal(names[b]))
        for a, b in found.bridges
    )
    if links:
        text.append(
            say(
                "Some have no chain of neighbours to the rest, so the nearest are linked: {links}.",
                links=links,
            )
        )
    return joined(text)


def fishable(assessment: SpatialProduction) -> str:
    part, whole = (
        assessment.series(name).set_index("year")["estimate"] for name in ("fishable_biomass_t", "biomass_t")
    )
    if part.empty:
        return ""
    return say(
        "In {year}, {share} of it was fishable: over {length:g} mm long.",
        year=part.index[-1],
        share=percent((part / whole)[part.index[-1]]),
        length=assessment.settings.biology.fishable_min_mm,
    )


def by_patch(assessment: SpatialProduction, values: pd.DataFrame) -> pd.DataFrame:
    named = values.set_axis(assessment.data.patches.table["patch"].rename("knot"), axis=1).dropna(how="all")
    return named.stack().reset_index(name="value")


def area_means(assessment: SpatialProduction, name: str) -> dict[str, pd.DataFrame] | pd.DataFrame:
    means = assessment.area_means(name)
    lines = from_columns(means)
    whole_stock = lines.pop("")
    differs_by_area = means.std(axis=1).max() > 1e-9
    return {title(region): line for region, line in lines.items()} if differs_by_area else whole_stock


def predictor_rows(assessment: SpatialProduction, names: list[str]) -> pd.DataFrame:
    rows = pd.concat(
        by_patch(assessment, assessment.predictor(name)).assign(predictor=name) for name in names
    )
    return rows.rename(columns={"knot": "patch"})


def catch_basis(assessment: SpatialProduction) -> str:
    if assessment.settings.model.catch == "none":
        return say("**No catches are given, so production here is net of fishing.**")
    if not assessment.stock.has("catch_records"):
        return say(
            "No records place the landings, so they are spread over each area's patches in proportion to biomass."
        )
    if assessment.stock.has("reported_catch"):
        return say(
            "Catch by patch comes from the catch records, scaled to the reported landings. It is confidential, and is "
            "not shown."
        )
    return say("Catch by patch comes from the catch records. It is confidential, and is not shown.")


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
        english("{production} falls with a rise in {predictors}"): score < -2,
        english("{production} grows with a rise in {predictors}"): score > 2,
        english("{production} shows no clear effect of {predictors}"): score.abs() <= 2,
    }
    clauses: list[str] = []
    for words, rows in findings.items():
        if names := [literal(noun(name)) for name in table["name"][rows]]:
            subject = say_for("production", "it") if clauses else say_for("as a subject", "Production")
            # Translators: the names have no article, so give them a noun to lean on.
            predictors = say_count("{names}", "{names}", len(names), names=listed(names))
            clauses.append(say(words, production=subject, predictors=predictors))
    return joined([joined(clauses, "; "), "."], "")


def residuals(assessment: SpatialProduction) -> pd.DataFrame:
    panel, production = assessment.production
    df, sigma = StudentT().shape(production.regression.theta)
    fitted = production.predict(panel)[0][production.used]
    return pd.DataFrame(
        {"fitted": fitted, "score": ndtri(stdtr(df, (panel.production[production.used] - fitted) / sigma))}
    )


def comparison(review: ProductionReview, errors: pd.DataFrame) -> str:
    overall = errors.groupby("model", sort=False)["rmse"].mean()
    text = [
        say(
            "With {years} held out, {model} predicts the areas best.",
            years=year_ranges(review.held_out),
            model=MODELS[str(overall.idxmin())],
        )
    ]
    rivals = {NO_CHANGE: say_for("as a rival model", "assuming no change"), NO_PREDICTORS: NO_PREDICTORS}
    for rival, ratio in review.skill().items() if "Simplified" in overall else ():
        if ratio < SKILL_RATIO:
            verdict = english(
                "The simplified model does better than {rival}, with {ratio:.2f} times the error."
            )
        else:
            verdict = english(
                "The simplified model **does little or no better** than {rival}, with {ratio:.2f} times the error."
            )
        text.append(say(verdict, rival=rivals[rival], ratio=ratio))
    for name, reason in review.comparison[1].items():
        text.append(
            say(
                "{model} is left out, because {reason}.",
                model=capitalised(MODELS[name]),
                reason=literal(reason),
            )
        )
    return joined(text)


_VARIANTS = {
    "Full": english("The *full* model adds the remaining predictors."),
    "Multi-lag": english("The *multi-lag* model lets each effect act over several years."),
    "Spatially varying": english("The *spatially varying* model lets every effect differ between patches."),
    "Single-species": english("The *single-species* model has no ecosystem at all."),
    "Winter NAO": english("The *winter NAO* model uses the winter index in place of the yearly one."),
    "Non-spatial": english("The *non-spatial* model has areas in place of patches."),
}


def variants(names: Sequence[str]) -> str:
    return joined(_VARIANTS[name] for name in names if name in _VARIANTS)


def error_table(errors: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Heading]]:
    cells = [
        fixed(area, 2) if np.isnan(patch) else f"{fixed(area, 2)} ({fixed(patch, 2)})"
        for area, patch in zip(errors["rmse"], errors["patch_rmse"], strict=True)
    ]
    rows = errors.assign(Model=errors["model"], region=errors["region"].map(title), cell=cells)
    table = wide(rows, english("Model"), "region", "cell")
    return table, {name: name for name in table}


def density_dependence(table: pd.DataFrame) -> str:
    means, (low, high) = table.mean(), table["surveyed"].quantile([0.05, 0.95])
    if len(table) < MIN_REPLICATES:
        verdict = say(
            "**The test needs at least {fewest} such stocks to show anything.**", fewest=MIN_REPLICATES
        )
    elif (chance := p_value(table)) <= LEVEL:
        verdict = say(
            "The estimate is stronger than chance explains (p = {p:.2f}), so the test finds density dependence.",
            p=chance,
        )
    else:
        verdict = say(
            "**Chance could explain the estimate (p = {p:.2f}), so the test does not show density dependence.**",
            p=chance,
        )
    finding = say(
        "The measure is the slope of a patch's production on its density, as a multiple of the mean density. Zero is "
        "no density dependence. It is estimated at {estimated}. In {count} shuffled stocks it averages {exactly} when "
        "they are known exactly, because the series is short. Survey error alone adds {added}, and nine in ten then "
        "lie between {low} and {high}.",
        estimated=fixed(means["estimated"], 2),
        count=len(table),
        exactly=fixed(means["exactly"], 2),
        added=fixed(means["surveyed"] - means["exactly"], 2),
        low=fixed(low, 2),
        high=fixed(high, 2),
    )
    return joined([finding, verdict])


def capacity_lines(review: ProductionReview, region: str) -> dict[str, pd.DataFrame]:
    biomass = review.assessment.series(quantity_in(region))[["year", "estimate"]]
    return {say("Capacity"): from_columns(review.capacity_t())[region], say("Biomass"): biomass}


def capacity(review: ProductionReview) -> str:
    capacity_t = review.capacity_t()[""].dropna()
    if review.options.catch == "none":
        return say(
            "**No carrying capacity is given, because without catches the model cannot describe an unfished stock.**"
        )
    if capacity_t.empty:
        return say(
            "Production does not fall through zero as density rises, so this model gives no carrying capacity."
        )
    if capacity_t.index[-1] <= review.assessment.year:
        return say(
            "**There is no carrying capacity after {year}**, because a predictor is missing or the model expects "
            "every patch to decline however few shrimp it holds.",
            year=capacity_t.index[-1],
        )
    doubt = say("**It rests on density dependence that the validation did not confirm.**")
    return joined([_next_capacity(capacity_t), "" if review.shows_density_dependence else doubt])


def _next_capacity(capacity_t: pd.Series) -> str:
    """As ``sentences.latest`` would put it, were the year not still to come."""
    last = {"amount": estimate(capacity_t.iloc[-1]), "year": capacity_t.index[-1]}
    if len(capacity_t) == 1:
        return say("The stock's carrying capacity is {amount} t in {year}.", **last)
    standing = sentences.standing(capacity_t)
    moved = sentences.change(say_for("the value just given", "It"), *capacity_t.iloc[-2:])
    return joined(
        [
            say(
                "The stock's carrying capacity is {amount} t in {year}, {standing}.",
                standing=standing,
                **last,
            ),
            say("{change} from {year}.", change=moved, year=capacity_t.index[-2]),
        ]
    )


_ZONES = {
    "critical": english("{area} is critical"),
    "cautious": english("{area} is cautious"),
    "healthy": english("{area} is healthy"),
    "above the LRP": english("{area} is above the LRP"),
}


def zones(assessment: SpatialProduction) -> str:
    statuses = {region: assessment.status(region) for region in assessment.regions[1:]}
    words = listed(
        say(_ZONES[zone(one.value, one.lrp, one.usr)], area=literal(title(name)))
        for name, one in statuses.items()
    )
    return say("By area, {zones}.", zones=words) if words else ""


def own_rules(assessment: SpatialProduction) -> str:
    advice = assessment.settings.advice
    return joined(
        say(
            "For {area} the LRP is {rule}.",
            area=literal(title(name)),
            rule=status_text.rule_in_words(advice.for_area(name).rules()[0], assessment.judged(name)[0]),
        )
        for name in advice.areas
        if name in assessment.regions
    )


def status_table(statuses: dict[str, Status]) -> pd.DataFrame:
    table = pd.DataFrame([vars(one) | {"region": title(region)} for region, one in statuses.items()]).drop(
        columns=["simulated", "times_lrp_limits"]
    )
    return table.astype({"usr": float, "p_above_usr": float})


def outlook(assessment: SpatialProduction, catches_t: Sequence[float] | None = None) -> str:
    warnings = joined(
        f"**{literal(check.message)}**"
        for check in assessment.fit().checks
        if check.name == "forecast" and check.status == "warn"
    )
    try:
        assessment.projection()
    except Unavailable as reason:
        return warnings or say("There is no forecast, because {reason}.", reason=reason)
    first = assessment.decision_table(catches_t=catches_t).iloc[0]
    projected = {"year": assessment.year + 1, "biomass": estimate(first["biomass_t"])}
    if assessment.settings.model.catch != "none":
        text = say("Before any catch, total biomass in {year} is projected at {biomass} t.", **projected)
        return joined([text, warnings])
    text = say(
        "If fishing goes on as before, total biomass in {year} is projected at {biomass} t. The probability that it "
        "declines is {p_decline}, and that of being below the LRP is {p_below}. Without catches in the model, no other "
        "options can be given.",
        p_decline=probability(first["p_decline"]),
        p_below=probability(first["p_below_lrp"]),
        **projected,
    )
    return joined([text, warnings])


def predator_trigger(rises: pd.DataFrame) -> str:
    """Plain text, of the predator and area that rose most."""
    worst = rises.loc[rises["change"].idxmax()]
    if worst["change"] > 0:
        words = english("The density of {predator} in {area} is {size} above that of {year}.")
    else:
        words = english("The density of {predator} in {area} is {size} below that of {year}.")
    area = _area(worst["region"]) if worst["region"] else say("the whole stock area")
    level = say(
        words,
        predator=noun(worst["predator"]),
        area=area,
        size=percent(abs(worst["change"])),
        year=worst["base_year"],
    )
    if worst["triggered"]:
        call = say(
            "A rise of more than half calls for the model to be evaluated again before its forecast is used."
        )
        return joined([level, call])
    return say(
        "No predator has risen by more than half in any area. {level} That is the nearest to it.", level=level
    )


def _area(region: str) -> str:
    return say_for("a management area, with its article", "{name}", name=own_words(region))


def forecast_shift(assessment: SpatialProduction) -> str:
    shifts = listed(
        say(
            "{shift} for {area}",
            shift=signed_percent(assessment.forecast_shift(region), 1),
            area=literal(_area(region)) if region else say("the whole stock"),
        )
        for region in assessment.regions
    )
    return say("The forecast includes the model's mean past error, which is {shifts}.", shifts=shifts)


def decisions_by_area(assessment: SpatialProduction) -> pd.DataFrame:
    return pd.concat(
        assessment.decision_table(region).assign(region=title(region)) for region in assessment.regions[1:]
    )


def recovery(review: ProductionReview, years: tuple[float, float] | None = None) -> str:
    near, far = sorted(years or review.assessment.settings.advice.recovery_years)
    notes = [say("The USR is {near:g} years from recovery and the LRP {far:g}.", near=near, far=far)]
    for region in review.regions:
        area = literal(title(region))
        try:
            k_max, r_max, *_ = review.recovery_basis(region)
            notes.append(
                say(
                    "{area}: $K_{{max}}$ = {k_max} t and $r_{{max}}$ = {r_max:.2f}.",
                    area=area,
                    k_max=estimate(k_max),
                    r_max=r_max,
                )
            )
        except Unavailable as reason:
            notes.append(say("{area} has no such points, because {reason}.", area=area, reason=reason))
    return joined(notes)


def diets(region: str, inferred: pd.DataFrame, surveyed: pd.DataFrame, slope: float, se: float) -> str:
    area, earlier = literal(title(region)), inferred[inferred["year"] < surveyed["year"].min()]
    if slope < 2 * se:
        return say(
            "{area}: diets do not clearly follow the survey, so they say nothing of earlier years.", area=area
        )
    text = say(
        "{area}: diets follow the survey (slope {slope:.2f}, SE {se:.2f}).", area=area, slope=slope, se=se
    )
    if earlier.empty:
        return text
    past = say(
        "They put biomass in {years} at {share} of its surveyed mean.",
        years=year_ranges(earlier["year"]),
        share=percent(earlier["estimate"].mean() / surveyed["estimate"].mean()),
    )
    return joined([text, past])


def matched(tows: pd.DataFrame, densities: pd.DataFrame) -> str:
    counts = tows["gear"].value_counts()
    is_old = densities["year"].isin(tows.query("gear == 'historic'")["year"])
    periods = densities.assign(
        period=np.where(is_old, "historic", "survey"), log=np.log(densities["estimate"])
    )
    means = periods.pivot_table("log", "site", "period").reindex(columns=["survey", "historic"]).dropna()
    ratios = listed(
        say(
            "{ratio} times the historic at {ground}",
            ratio=number(np.exp(row["survey"] - row["historic"]), 2),
            ground=literal(own_words(site)),
        )
        for site, row in means.iterrows()
    )
    text = say_count(
        "{count:,} historic tow was matched with {modern:,} of the survey's.",
        "{count:,} historic tows were matched with {modern:,} of the survey's.",
        counts["historic"],
        modern=counts.get("survey", 0),
    )
    return joined([text, say("The survey's typical density is {ratios}.", ratios=ratios) if ratios else ""])
