"""Harvest rules tried on a simulated stock that the manager sees only through an assessment with errors."""

from dataclasses import astuple, dataclass

import numpy as np
import pandas as pd

from shrimp.delay_difference.reference_points import productivity
from shrimp.delay_difference.reference_points.productivity import SETTINGS, Noise, Productivity
from shrimp.delay_difference.settings import Simulations
from shrimp.language import english

_MIN_PEELS = 5


@dataclass(frozen=True)
class AssessmentError:
    """Of the last year's log biomass: lag-one autoregressive, with mean ``bias``. ``peels`` is how many it rests on."""

    bias: float
    sd: float
    autocorrelation: float
    peels: int


def assessment_error(log_se: float, revisions: pd.Series) -> AssessmentError:
    """``revisions`` are the peels' log errors by year. They miss error that no later data reveal, so the fit's own
    ``log_se`` is a floor, and with few peels it is all there is."""
    revisions = revisions.dropna().sort_index()
    if len(revisions) < _MIN_PEELS:
        return AssessmentError(0.0, log_se, 0.0, 0)
    memory = float(productivity.autocorrelations(revisions, 1)[0].clip(0, productivity.STRONGEST_MEMORY))
    sd = max(log_se, float(revisions.std()))
    return AssessmentError(float(revisions.mean()), sd, memory, len(revisions))


def try_rules(
    scenarios: dict[str, Productivity],
    start: dict[str, np.ndarray],
    ramp_t: tuple[float, float],
    error: AssessmentError,
    options: Simulations,
    seed: int,
    first_year: int = 1,
) -> pd.DataFrame:
    """Each scenario, rule and rate, pooled over the six settings.

    ``start`` has joint draws of ``biomass_t``, ``recruits_t``, ``stock_t`` and ``lrp``. The hockey-stick rule rises
    from no catch to its full rate between the two stock sizes of ``ramp_t``. ``p_below_lrp`` is the mean of the
    yearly risks, and ``worst_year`` the first with the highest, counted from ``first_year``. It is blank without risk.
    """
    from shrimp.delay_difference.reference_points.forward import harvest_rules

    noise = Noise(options.harvest_years, options.runs, seed)
    names = ("biomass_t", "recruits_t", "stock_t", "lrp")
    *state, lrp = (np.resize(start[name], options.runs) for name in names)
    deviates = noise.autoregressive("assessment", np.array([error.autocorrelation]))
    errors = np.exp(error.bias + error.sd * deviates)
    rates = options.max_rate * np.array([0, 0.2, 0.5, 1, 1.5, 2, 3, 4])
    rates = rates[rates < 1].round(10)
    ramps = {english("Constant"): (-1.0, 0.0), english("Hockey stick"): ramp_t}
    grid = pd.MultiIndex.from_product([ramps, rates], names=["rule", "rate"]).to_frame(index=False)
    rules = np.column_stack([grid["rate"], grid["rule"].map(ramps.get).tolist()])
    tables = []
    for name, scenario in scenarios.items():
        runs = []
        for setting in SETTINGS:
            curve, future = scenario.future(setting, noise)
            runs.append(harvest_rules(tuple(state), astuple(curve), future, rules, errors, lrp))
        catch, change = (np.hstack([run[key] for run in runs]) for key in ("catch", "change"))
        risk = np.mean([run["risk"] for run in runs], axis=0)
        columns = {
            "p_below_lrp": risk.mean(axis=0),
            "catch_t": catch.mean(axis=1) / options.harvest_years,
            "catch_variability": pd.DataFrame(change / np.where(catch > 0, catch, np.nan)).mean(axis=1),
            "p_below_lrp_worst_year": risk.max(axis=0),
            "worst_year": pd.Series(first_year + risk.argmax(axis=0), dtype="Int64").where(risk.any(axis=0)),
        }
        tables.append(grid.assign(scenario=name, **columns))
    return pd.concat(tables, ignore_index=True)
