"""The effect of each predictor, and each patch's own coefficients."""

from shrimp.inference.result import require_converged
from shrimp.language import english, joined, say, say_count, say_for
from shrimp.spatial_production import PatchFit, effects
from shrimp_book.charts import maps
from shrimp_book.charts.theme import panels
from shrimp_book.formats import decimals, listed, literal, number
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.spatial_production.names import label, noun
from shrimp_book.report.tables import headed


def presented(fit: PatchFit) -> Analysis:
    require_converged(fit)
    table = effects.slopes(fit)
    table.insert(1, "label", [label(name) for name in table["name"]])
    table = headed(
        table,
        label=say("Predictor"),
        estimate=(say("Slope"), number),
        se=(say("SE"), number),
        typical=(say("Effect of one SD"), decimals(3)),
    )
    return Analysis(finding=finding(fit), table=table)


def finding(fit: PatchFit) -> str:
    signs, clauses = effects.clear_signs(fit), list[str]()
    for sign, words in (
        (-1, english("{production} falls with a rise in {predictors}")),
        (1, english("{production} grows with a rise in {predictors}")),
        (0, english("{production} shows no clear effect of {predictors}")),
    ):
        if names := [literal(noun(name)) for name in signs.index[signs == sign]]:
            subject = say_for("production", "it") if clauses else say_for("as a subject", "Production")
            # Translators: the names have no article, so give them a noun to lean on.
            predictors = say_count("{names}", "{names}", len(names), names=listed(names))
            clauses.append(say(words, production=subject, predictors=predictors))
    return joined([joined(clauses, "; "), "."], "")


def coefficient_maps(fit: PatchFit, crs: str | None) -> Analysis:
    require_converged(fit)
    table, outlines = effects.by_patch(fit), fit.data.patches.outlines
    # Rounded, or a slope that is the same everywhere would be mapped by its last digits.
    shown = table.round(3).assign(knot=table["patch"])
    charts = [
        maps.knot_maps(outlines, shown.assign(year=name), column, unit, "linear", crs=crs)
        for column, name, unit in (
            ("growth_rate", say("Growth rate"), say("Production at low density, per year")),
            (
                "slope_per_t_km2",
                say("Effect of crowding"),
                say("Change in production for each t/km² of shrimp"),
            ),
        )
    ]
    return Analysis(table=table, chart=panels(charts))
