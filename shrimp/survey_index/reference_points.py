"""The index against a limit that is drawn from its own history."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from shrimp.advice.rules import History, level
from shrimp.advice.settings import Level, Rule, as_rules
from shrimp.advice.status import Status, stock_status
from shrimp.inference.result import require_converged
from shrimp.settings import overridden
from shrimp.survey_index.data import SurveyFit, data_of


@dataclass(frozen=True, repr=False, kw_only=True)
class IndexStatus(Status):
    """A status with what it rests on. ``rules`` are the LRP's and any USR's, and ``draws`` is draws by years."""

    fit: SurveyFit = field(compare=False)
    rules: tuple[Rule, Rule | None]
    history: History = field(compare=False)
    draws: np.ndarray = field(compare=False)

    def times_lrp(self) -> pd.DataFrame:
        """Each year as a multiple of the LRP, with 95 % limits. Each draw is set against its own LRP."""
        lrps = level(self.rules[0], self.history, self.draws)
        lower, upper = np.quantile(self.draws / lrps[:, None], [0.025, 0.975], axis=0)
        estimate = self.fit.estimate("index") / self.lrp
        return pd.DataFrame({"year": self.fit.years, "estimate": estimate, "lower": lower, "upper": upper})


def status(fit: SurveyFit, lrp: Level | None = None, usr: Level | None = None) -> IndexStatus:
    """The last survey against the reference points. Raises FitError if the fit failed.

    Each is a level in tonnes, or a rule with the keys of ``stock.yml``. An assessment's fit defaults to its stock's
    rules, and any other to the averaged LRP of Baker and others (2024).

    >>> survey_index.status(fit, lrp={"rule": "geometric_mean", "fraction": 0.4}).p_above_lrp
    """
    rules = overridden(data_of(fit).settings.advice, **as_rules(lrp=lrp, usr=usr)).rules()
    history, draws = judged(fit)
    found = replace(stock_status(fit.series("index"), history, draws, *rules), simulated=fit.simulated)
    return IndexStatus(**vars(found), fit=fit, rules=rules, history=history, draws=draws)


def judged(fit: SurveyFit) -> tuple[History, np.ndarray]:
    """The years that missed too much ground set no level."""
    require_converged(fit)
    data = data_of(fit)
    draws = fit.only("index").draws(data.settings.advice.draws, data.settings.seed)["index"]
    return History(pd.Series(fit.estimate("index"), fit.years), excluded=data.missed_years), draws
