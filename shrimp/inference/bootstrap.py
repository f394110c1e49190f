"""What the least-squares models share: residual bootstraps, their tables, and their checks."""

import time
from collections.abc import Iterator

import numpy as np
import pandas as pd

from shrimp.inference.least_squares import Solution
from shrimp.inference.result import Check, TableFit
from shrimp.language import english, joined, listed, say

LIMITS = (0.1, 0.9)
_MIN_CONTRAST, _MAX_CATCH_SPIKE = 0.15, 15


def resampled(residuals: np.ndarray, parameters: int, shape: tuple[int, int], seed: int) -> np.ndarray:
    """Centred, and enlarged for the ``parameters`` that were fitted, without which the limits are too narrow."""
    scale = np.sqrt(len(residuals) / max(len(residuals) - parameters, 1))
    return np.random.default_rng([seed, 10]).choice(scale * (residuals - residuals.mean()), shape)


def data_checks(years: np.ndarray, index: np.ndarray, catch: np.ndarray) -> Iterator[Check]:
    """The scale of a stock comes only from how its index answers to the catch."""
    contrast = float(np.nanstd(np.log(index), ddof=1))
    message = say("The index varies with a log SD of {sd:.2f}.", sd=contrast)
    if contrast < _MIN_CONTRAST:
        concern = say(
            "It is too flat to show how the stock answers to fishing, so the data do not give its size."
        )
        yield Check(english("contrast"), "fail", joined([message, concern]))
    else:
        yield Check(english("contrast"), "pass", message)
    yield catch_check(years, index, catch)


def catch_check(years: np.ndarray, index: np.ndarray, catch: np.ndarray) -> Check:
    pressure = pd.Series(catch / index, years).dropna()
    pressure = pressure[pressure > 0]
    if pressure.empty:
        return Check(
            english("catch against the index"),
            "fail",
            say("No year has both a catch and an index, so nothing gives the stock's size."),
        )
    if pressure.max() > _MAX_CATCH_SPIKE * pressure.quantile(0.75, "lower"):
        message = say(
            "The catch of {year} is more than the stock that the other years imply could give. Check its "
            "unit.",
            year=pressure.idxmax(),
        )
        return Check(english("catch against the index"), "fail", message)
    return Check(
        english("catch against the index"), "pass", say("No year's catch is out of scale with the index.")
    )


def search_checks(
    solution: Solution, names: list[str], limits: tuple[np.ndarray, np.ndarray]
) -> Iterator[Check]:
    if solution.converged[0]:
        yield Check(english("convergence"), "pass", say("The search converged."))
    else:
        yield Check(
            english("convergence"),
            "fail",
            say("The search did not converge. The model may not suit these data, or a catch may be wrong."),
        )
    x = solution.x[0]
    at_limit = np.minimum(x - limits[0], limits[1] - x) < 1e-3
    if pinned := [name for name, is_near in zip(names, at_limit, strict=True) if is_near]:
        yield Check(
            english("limits"),
            "fail",
            say(
                "The data do not determine {parameters}, which ran to a limit.",
                parameters=listed(pinned, "or"),
            ),
        )
    else:
        yield Check(english("limits"), "pass", say("No parameter is at a limit."))


def tabulate(
    model: str,
    years: np.ndarray,
    values: dict[str, np.ndarray],
    solution: Solution,
    nll: float,
    checks: list[Check],
    bootstraps: int,
    size: str,
    started: float,
) -> TableFit:
    """Each of ``values`` has the estimate in its first row, and then the bootstraps that converged.

    Those with a column for each year are series, and the others parameters. ``size`` names the stock's size.
    """
    series, parameters = [], []
    for name, rows in values.items():
        draws = pd.DataFrame(rows[1:])
        lower, upper = draws.quantile(list(LIMITS)).to_numpy()
        if rows.ndim == 1:
            parameters.append((name, rows[0], draws[0].std(), lower[0], upper[0]))
        else:
            log_se = np.log(draws[draws > 0]).std(skipna=False).to_numpy()
            columns = {"estimate": rows[0], "log_se": log_se, "lower": lower, "upper": upper}
            series.append(pd.DataFrame({"year": years, "quantity": name} | columns).dropna(subset="estimate"))
    table, kept = pd.concat(series, ignore_index=True), len(values[size]) - 1
    if bootstraps:
        last = table[table["quantity"] == size].iloc[-1]
        checks = [*checks, *_bootstrap_checks(kept, bootstraps, last["upper"] / last["lower"])]
    return TableFit(
        nll=nll,
        max_gradient=float(np.abs(solution.gradient[0]).max()),
        checks=tuple(checks),
        seconds={"compile": 0.0, "fit": time.perf_counter() - started},
        model=model,
        parameter_table=pd.DataFrame(parameters, columns=["name", "estimate", "se", "lower", "upper"]),
        series_table=table,
        samples={name: rows[1:] for name, rows in values.items()},
        blank_quantities=tuple(name for name, rows in values.items() if rows.ndim > 1),
    )


def _bootstrap_checks(kept: int, bootstraps: int, width: float) -> Iterator[Check]:
    message = say("{kept:,} of {count:,} converged.", kept=kept, count=bootstraps)
    if kept >= 0.95 * bootstraps:
        yield Check(english("bootstraps"), "pass", message)
    else:
        yield Check(english("bootstraps"), "warn" if kept >= 0.75 * bootstraps else "fail", message)
    message = say("The last year's 80% limits are a factor of {width:.2g} apart.", width=width)
    if width < 10:
        yield Check(english("precision"), "pass", message)
    else:
        yield Check(
            english("precision"), "fail", joined([message, say("The data do not give the stock's size.")])
        )


def normal_nll(squares: float, count: int) -> float:
    return float(count / 2 * (np.log(2 * np.pi * max(squares, 1e-300) / count) + 1))
