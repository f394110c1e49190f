"""The model, its checks and its index."""

from collections.abc import Sequence

import pandas as pd

from shrimp.errors import Unavailable
from shrimp.inference.result import require_converged
from shrimp.language import english, joined, say, translated
from shrimp.survey_index.data import SurveyFit, data_of
from shrimp.survey_index.fitting import NOTES
from shrimp.survey_index.model import NO_SPATIAL_MODEL, IndexFit, modelled
from shrimp_book.charts import Chart, time_series
from shrimp_book.charts.maps import cell_maps
from shrimp_book.formats import capitalised, decimals, estimate, literal, number, percent, span
from shrimp_book.report.analysis import Analyses, Analysis
from shrimp_book.report.shared.findings import concentration
from shrimp_book.report.shared.sentences import latest, no_advice, verdict
from shrimp_book.report.survey_index.survey import MISSED, missed_legend
from shrimp_book.report.tables import findings, headed
from shrimp_book.studies.survey_index.study import SurveyIndexStudy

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
_SUPPLIED_MESH = english(
    "The supplied mesh has {vertices:,} vertices, and the grid {cells:,} cells over {area:,.0f} km²."
)
_BUILT_MESH = english(
    "The built mesh has {vertices:,} vertices, and the grid {cells:,} cells over {area:,.0f} km²."
)


class Results(Analyses[SurveyIndexStudy]):
    """The model, its checks and its estimates. Asking for the estimates of a failed fit raises FitError.

    Each takes a fit as ``of``, to present in place of the assessment's own. A design-based index has only ``checks``
    and ``index``, and the others raise Unavailable.

    >>> Assessment("striped-shrimp").results.index()
    """

    def model(self, *, of: SurveyFit | None = None) -> Analysis:
        """How the model is set up, and a table of the distributions tried. The first is the one used."""
        if not isinstance(fit := of or self._study.fit(), IndexFit):
            raise Unavailable(NO_SPATIAL_MODEL)
        data = data_of(fit)
        model = data.settings.model.model_copy(update=fit.simplified)
        wording, area_km2 = _SUPPLIED_MESH if data.own_mesh else _BUILT_MESH, data.grid["area_km2"].sum()
        sizes = say(wording, vertices=len(data.mesh.vertices), cells=len(data.grid), area=area_km2)
        terms = [_DEPTH_TERMS[model.depth], _RANGES[model.share_range, model.anisotropy]]
        return Analysis(finding=joined([*terms, sizes, selection_notes(fit)]), table=families(fit.tried))

    def checks(self, *, of: SurveyFit | None = None) -> Analysis:
        """Whether the fit can be trusted, with a row for each check."""
        fit = of or self._study.fit()
        return Analysis(finding=verdict(fit) if fit.converged else no_advice(fit), table=findings(fit))

    def fields(self, *, of: SurveyFit | None = None) -> pd.DataFrame:
        """The range and standard deviation of each field, and the distribution's parameters."""
        return natural_parameters(modelled(of or self._study.fit()))

    def index(self, *, of: SurveyFit | None = None) -> Analysis:
        """The index in tonnes, with 95% intervals. A model's is bias-corrected, and is also drawn uncorrected."""
        require_converged(fit := of or self._study.fit())
        data, index = data_of(fit), fit.series("index")
        finding, lines = latest(say("the index"), data.covered(index)), index
        if isinstance(fit, IndexFit):
            plain = fit.uncorrected_series()
            finding = joined([finding, correction(index, plain)])
            lines = {say("Corrected"): index, say("Uncorrected"): plain}
        table = headed(
            index,
            year=say("Year"),
            estimate=(say("Index (t)"), estimate),
            lower=(say("Lower (t)"), estimate),
            upper=(say("Upper (t)"), estimate),
            log_se=(say("Log SE"), decimals(2)),
        )
        chart = time_series(lines, say("Index (t)"), survey=data.missed(index), ribbons=1, names=MISSED)
        return Analysis(finding=finding, table=table, chart=chart, legend=missed_legend(data))

    def concentration(self, *, of: SurveyFit | None = None) -> str:
        """A sentence on how much of the predicted stock lies on the richest ground."""
        data = data_of(fit := modelled(of or self._study.fit()))
        densities = pd.DataFrame(fit.cell_density, fit.years).loc[data.covered(fit.series("index"))["year"]]
        return concentration(densities, data.grid["area_km2"].to_numpy())

    def density_maps(self, *, of: SurveyFit | None = None) -> Chart:
        """A map of predicted density for each year, without the bias correction."""
        fit, title = modelled(of or self._study.fit()), say("Predicted density (kg/km²)")
        stock = self._study.stock
        return cell_maps(data_of(fit).grid, fit.years, fit.cell_density, title, stock.crs, stock.polygons)


def selection_notes(fit: SurveyFit) -> str:
    return joined(literal(check.message) for check in fit.checks if check.name in NOTES)


def families(fits: Sequence[IndexFit]) -> pd.DataFrame:
    passed = {True: english("yes"), False: english("no")}
    rows = [(capitalised(translated(fit.family)), fit.nll, fit.aic, passed[fit.converged]) for fit in fits]
    return headed(
        pd.DataFrame(rows, columns=["family", "nll", "aic", "passed"]),
        family=say("Family"),
        nll=(say("Negative log likelihood"), decimals(2)),
        aic=("AIC", decimals(1)),
        passed=say("Passed its checks"),
    )


def natural_parameters(fit: IndexFit) -> pd.DataFrame:
    def meaning(name: str) -> str:
        part, _, key = name.rpartition(".")
        return say(_PARTS[part], parameter=_WORDS[key]) if part else capitalised(_WORDS[key])

    rows = [(name, meaning(name), value) for name, value in fit.natural.items()]
    table = pd.DataFrame(rows, columns=["name", "meaning", "value"])
    return headed(table, meaning=say("Parameter"), value=(say("Estimate"), number))


def correction(index: pd.DataFrame, plain: pd.DataFrame) -> str:
    change = index["estimate"] / plain["estimate"] - 1
    sizes = span(percent(change.min()), percent(change.max()))
    return say("The correction changes the yearly values by {sizes}.", sizes=sizes)
