"""The two production models as a chapter shows them, with their priors and their agreement with CSA."""

import pandas as pd

from shrimp.inference.result import TableFit, by_year, require_converged
from shrimp.language import english, joined, own_words, say, say_for
from shrimp.production.fitting import ProductionFit
from shrimp.production.plausibility import in_words
from shrimp.production.priors import beside_estimates, under_other_priors
from shrimp_book.charts.reference_points import kobe
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import Chart, panels
from shrimp_book.formats import (
    as_heading,
    decimals,
    estimate,
    fixed,
    listed,
    literal,
    number,
    probability,
    span,
)
from shrimp_book.report.analysis import Analyses, Analysis
from shrimp_book.report.production import estimates as shown
from shrimp_book.report.shared.findings import closeness
from shrimp_book.report.tables import findings, headed
from shrimp_book.studies.catch_survey.study import CatchSurveyStudy

_PRIORS = {
    "r": english("Growth rate"),
    "process_sd": english("Process SD"),
    "catchability": english("Catchability"),
    "msy_over_catch": english("MSY over top catch"),
    "extra_sd": english("Extra index SD"),
    "index_sd": english("Index SD"),
    "b1_over_k": english("First biomass over K"),
}


class ProductionResults(Analyses[CatchSurveyStudy]):
    """The surplus production model. Asking for the estimates of a failed fit raises FitError.

    ``of`` is a result of the assessment's ``refit``, to present in place of the usual fit.

    >>> Assessment("gulf-of-maine").production.estimates()
    """

    _model = "production"

    def checks(self, *, of: ProductionFit | None = None) -> Analysis:
        """How the model was fitted and whether it can be trusted, with a row for each check."""
        fit = of or self._study.production_fit(self._model)
        return Analysis(finding=joined([shown.options(fit.options), shown.outcome(fit)]), table=findings(fit))

    def estimates(self, *, of: ProductionFit | None = None) -> Analysis:
        """MSY and its kin with 80% limits, and a chart of the fit to each index."""
        fit, charts, fits = self._passed(of), [], []
        for name, rows in fit.data.indices.groupby("index", sort=False):
            fitted, seen = fit.series(f"index[{name}]"), rows.rename(columns={"value": "estimate"})
            title = own_words(name)
            charts.append(time_series(fitted, say("Index"), survey=seen, title=title, width=HALF, height=130))
            index = say("the index “{name}”", name=literal(title))
            fits.append(
                (len(rows), closeness(rows.set_index("year")["value"], by_year(fit, f"index[{name}]"), index))
            )
        when = shown.timing(fit.data.inputs.survey_time)
        longest = max(fits, key=lambda one: one[0])[1]
        finding = joined([shown.results(fit), when, longest, agreement(self._study, fit)])
        table = headed(shown.parameters(fit), **shown.COLUMNS)
        return Analysis(finding=finding, table=table, chart=panels(charts))

    def kobe(self, *, of: ProductionFit | None = None) -> Chart:
        """Each year's biomass and fishing mortality against their values at MSY."""
        return kobe(*shown.kobe_points(self._passed(of)))

    def _passed(self, of: ProductionFit | None) -> ProductionFit:
        require_converged(fit := of or self._study.production_fit(self._model))
        return fit


def agreement(study: CatchSurveyStudy, fit: TableFit | None = None) -> str:
    text, agrees = compared_f(study, fit or study.fit("production"))
    return text and joined([text if agrees else f"**{text}**", literal(own_warnings(study.fit("csa")))])


def compared_f(study: CatchSurveyStudy, fit: TableFit) -> tuple[str, bool]:
    """A production model's F beside CSA's, and whether nothing shows that they disagree."""
    if "csa" not in study.models or not (fit.converged and study.csa_fit.converged):
        return "", True
    rates = pd.DataFrame({"csa": by_year(study.csa_fit, "f"), "production": by_year(fit, "f")}).dropna()
    if len(rates) < 5:
        return "", True
    ratio, r = rates["production"].mean() / rates["csa"].mean(), rates["production"].corr(rates["csa"])
    agrees = bool(r > 0.6 and 0.5 < ratio < 2)
    form = say("the production model without process error")
    if fit.model == "state-space":
        form = say("the production model with process error")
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


class StateSpaceResults(ProductionResults):
    """The production model with process error. It has ``estimates`` and ``kobe`` too, and takes ``of`` likewise.

    >>> Assessment("gulf-of-maine").state_space.other_priors(factor=1.5)
    """

    _model = "state-space"

    def checks(self, *, of: ProductionFit | None = None) -> Analysis:
        """What sets the stock's scale and whether the fit can be trusted, with a row for each check."""
        fit = of or self._study.production_fit(self._model)
        scale = say(
            "No index is taken to be in tonnes, so a prior on MSY, relative to the highest catch, helps to set the "
            "stock's size."
        )
        if in_tonnes := fit.data.inputs.swept_area:
            scale = say(
                "A prior on the catchability of {index}, taken as swept-area biomass, helps to set the stock's size.",
                index=literal(listed(map(own_words, in_tonnes))),
            )
        return Analysis(finding=joined([scale, shown.outcome(fit)]), table=findings(fit))

    def priors(self, *, of: ProductionFit | None = None) -> Analysis:
        """Each prior beside its estimate, with 80% limits."""
        table, assumed = beside_estimates(self._passed(of))
        meanings = [as_heading(in_words(name).removeprefix("the ")) for name in table["name"]]
        table.insert(table.columns.get_loc("prior_lower"), "meaning", meanings)
        finding = say("The data narrow every prior.")
        if names := literal(listed(map(in_words, assumed))):
            finding = say("The data add little to the prior for {parameters}.", parameters=names)
        table = headed(
            table,
            meaning=say("Quantity"),
            prior_median=(say("Prior"), number),
            prior_lower=(say_for("lower limit", "From"), number),
            prior_upper=(say_for("upper limit", "To"), number),
            estimate=(say("Estimate"), number),
            lower=(say("Lower"), number),
            upper=(say("Upper"), number),
        )
        return Analysis(finding=finding, table=table)

    def other_priors(self, factor: float = 2, *, of: ProductionFit | None = None) -> Analysis:
        """The last year, with each prior's median in turn divided and multiplied by ``factor``."""
        table = under_other_priors(self._passed(of), factor)
        table.insert(0, "priors", list(map(_label, table.pop("prior"), table.pop("of"), table.pop("median"))))
        table = headed(
            table,
            priors=say("Prior's median"),
            biomass_t=say("Biomass (t)"),
            msy_t=say("MSY (t)"),
            b_over_bmsy=(say("Biomass over that at MSY"), decimals(2)),
            p_above_half=(say("Chance above half of that"), probability),
        )
        return Analysis(finding=_range_in_words(table), table=table)


def _label(prior: str, index: str, median: float) -> str:
    if not prior:
        return say("As adopted")
    words = say("Catchability of {index}", index=own_words(index)) if index else say(_PRIORS[prior])
    return say("{prior} {median:.2g}", prior=words, median=median)


def _range_in_words(table: pd.DataFrame) -> str:
    status, msy_t = table["b_over_bmsy"], table["msy_t"]
    text = say(
        "Over these priors, the last biomass is {status} times $B_{{MSY}}$, and MSY is {msy} t.",
        status=span(fixed(status.min(), 2), fixed(status.max(), 2)),
        msy=span(estimate(msy_t.min()), estimate(msy_t.max())),
    )
    failed = status.isna().sum()
    return joined([text, say("{failed} of the fits failed.", failed=failed) if failed else ""])
