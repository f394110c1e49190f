"""Stock status and the summary page."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from shrimp.charts.series import HALF, catch_and_tac, time_series
from shrimp.charts.theme import panels
from shrimp.methods.base import require_converged
from shrimp.methods.catch_survey import fitting, sentences
from shrimp.methods.catch_survey.production import choice
from shrimp.page import status_sentences
from shrimp.page.analysis import Analysis
from shrimp.page.sentences import latest, no_advice, verdict
from shrimp.page.tables import headed

if TYPE_CHECKING:
    from shrimp.methods.catch_survey.assessment import CatchSurvey

_MODEL_NAMES = {
    "csa": "the Collie-Sissenwine analysis",
    "production": "the surplus production model without process error",
    "state-space": "the state-space production model",
}


class Advice:
    """What the model behind the advice says of the stock. If its fit failed, those that need it raise FitError.

    >>> Assessment("gulf-of-maine").advice.status()
    """

    def __init__(self, assessment: CatchSurvey) -> None:
        self._assessment = assessment

    def status(self) -> Analysis:
        """Stock size against the reference points, with 80% limits."""
        status = self._assessment.status()
        _, axis, unit = sentences.size_words(self._assessment)
        size = self._assessment.series(status.quantity)
        return Analysis(
            finding=status_sentences.stock_status(status, unit, "80%"),
            table=headed(size, year="Year", estimate=axis, lower="Lower", upper="Upper"),
            chart=time_series(size, axis, levels={"LRP": status.lrp, "USR": status.usr}),
        )

    def model(self) -> str:
        """Which model gives the advice, and why."""
        assessment = self._assessment
        if not assessment.gives_advice:
            return ""
        if assessment.settings.advice.model:
            reason = "the stock's settings choose it"
        elif assessment.advice_model == "csa":
            reason = "it follows the recruits, which a production model cannot"
        else:
            reason = choice.choose(assessment.fit("production"), assessment.fit("state-space"))[1]
        return f"The advice is from {_MODEL_NAMES[assessment.advice_model]}, because {reason}."

    def catch(self) -> Analysis:
        """The history of the catch, which needs no model."""
        table, unit = sentences.catches(self._assessment)
        finding = latest(
            "the catch", table.rename(columns={"catch_t": "estimate"}), f" {unit}".removesuffix("s")
        )
        return Analysis(finding=finding, table=table, chart=catch_and_tac(table, height=150, unit=unit))

    def fishing(self) -> str:
        """The latest fishing mortality against any reference rates."""
        require_converged(self._assessment.fit())
        return sentences.fishing(self._assessment)

    def refusal(self) -> str:
        """Why there is no advice. It is empty if the fit passed its checks."""
        fit = self._assessment.fit()
        return "" if fit.converged else no_advice(fit)

    def panels(self) -> Analysis:
        """The summary's four panels: catch, stock size, fishing mortality and any recruits."""
        assessment, status = self._assessment, self._assessment.status()
        _, axis, _ = sentences.size_words(assessment)
        size, recruits = assessment.series(status.quantity), assessment.series("recruits")
        catches, catch_unit = sentences.catches(assessment)
        is_csa = assessment.advice_model == "csa"
        panel = partial(time_series, width=HALF, height=135)
        charts = [
            catch_and_tac(catches, "A  Catch", width=HALF, height=135, unit=catch_unit),
            panel(size, axis, levels={"LRP": status.lrp, "USR": status.usr}, title="B  Stock size"),
            panel(
                assessment.series("f_harvest" if is_csa else "f"),
                "F, harvest rate" if is_csa else "F",
                levels=sentences.f_levels(assessment),
                title="C  Fishing mortality",
            ),
        ]
        if is_csa:
            charts.append(panel(recruits, "Recruits (millions)", title="D  Recruitment"))
            legend = (
                "(D) Recruits. F is by the harvest rate: the catch's share of all recruits and post-recruits."
            )
        else:
            fitted = assessment.series(f"index[{assessment.data.main_index}]")
            seen = fitting.survey(assessment.advice_model, assessment.data)
            charts.append(panel(fitted, "Index", survey=seen, title="D  Survey"))
            legend = "(D) The main index (circles) and the fit."
        return Analysis(chart=panels(charts), legend=legend)

    def trends(self) -> str:
        """The latest stock size and any recruitment, against their histories."""
        assessment = self._assessment
        require_converged(assessment.fit())
        noun, _, unit = sentences.size_words(assessment)
        size, recruits = assessment.series(assessment.status_quantity), assessment.series("recruits")
        return f"{latest(noun, size, unit)} {latest('recruitment', recruits, ' million')}".strip()

    def reliability(self) -> str:
        """How the fit fared in its checks, and how much rests on natural mortality."""
        require_converged(self._assessment.fit())
        return f"{verdict(self._assessment.fit())} {sentences.assumed_mortality(self._assessment)}".strip()
