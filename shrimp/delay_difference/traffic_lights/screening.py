"""Cross-correlations between short, trending series with gaps, and the limits that chance sets on them."""

import numpy as np
import pandas as pd

MIN_PAIRS = 8
FALSE_ALARM_RATE = 0.05
_IMITATIONS = 2000
_MEMORIES = np.linspace(-0.9, 0.99, 64)  # the lag-one autocorrelations that an indicator may have
_COLUMNS = ["indicator", "against", "form", "lead", "r", "pairs", "limit"]


def screen(indicators: pd.DataFrame, stock: pd.DataFrame, max_lead: int, seed: int) -> pd.DataFrame:
    """Every indicator against every series of the stock ``lead`` years later, raw and without straight-line trends.

    Both have a column a series, by year. An unrelated indicator passes any of its limits one time in twenty.
    """
    rows = [
        (name, *row)
        for name, values in indicators.sort_index().items()
        if values.count() >= MIN_PAIRS
        for row in _family(values.dropna(), stock, max_lead, np.random.default_rng([seed, 4]))
    ]
    table = pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_COLUMNS[3:], float))
    return table.assign(beyond_chance=table["r"].abs() > table["limit"])


def _family(indicator: pd.Series, stock: pd.DataFrame, max_lead: int, rng: np.random.Generator) -> list:
    """One indicator's correlations. The limits come from the most extreme correlation of each of its imitations."""
    years, values = indicator.index.to_numpy(int), indicator.to_numpy(float)
    if not _varies(values, values):
        return []
    # The first column is the indicator itself.
    forms = _forms(years, np.column_stack([values, _imitations(years, values, rng)]))
    labels, correlations = [], []
    for against in stock:
        if len(series := stock[against].dropna()) < MIN_PAIRS:
            continue
        stock_years, levels = series.index.to_numpy(int), series.to_numpy(float)
        for form, target in _forms(stock_years, levels).items():
            for lead in range(-max_lead, max_lead + 1):
                _, first, second = np.intersect1d(years + lead, stock_years, return_indices=True)
                x, y = forms[form][first], target[second]
                if len(y) >= MIN_PAIRS and _varies(x[:, 0], values) and _varies(y, levels):
                    x, y = x - x.mean(axis=0), y - y.mean()
                    correlations.append(y @ x / np.sqrt(np.einsum("ij,ij->j", x, x) * (y @ y)))
                    labels.append((against, form, lead, correlations[-1][0], len(y)))
    if not labels:
        return []
    # Each is scaled by its own spread, so that leads with few pairs do not set the limit for all.
    by_chance = np.abs(np.arctanh(np.array(correlations)[:, 1:]))
    spreads = np.sqrt((by_chance**2).mean(axis=1))
    extreme = np.quantile((by_chance / spreads[:, None]).max(axis=0), 1 - FALSE_ALARM_RATE)
    return [(*label, limit) for label, limit in zip(labels, np.tanh(extreme * spreads), strict=True)]


def _forms(years: np.ndarray, values: np.ndarray) -> dict[str, np.ndarray]:
    line = np.linalg.qr(np.column_stack([np.ones(len(years)), years - years.mean()]))[0]
    return {"raw": values, "detrended": values - line @ (line.T @ values)}


def _varies(values: np.ndarray, original: np.ndarray) -> bool:
    return bool(np.ptp(values) > 1e-9 * np.abs(original).max())


def _imitations(years: np.ndarray, values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Years by imitations: autoregressive noise. A short series leaves its memory in doubt, so each draws its own."""
    memory = rng.choice(_MEMORIES, _IMITATIONS, p=_memory_weights(years, values))
    noise = rng.standard_normal((len(years), _IMITATIONS))
    for row, gap in enumerate(np.diff(years), 1):
        carried = memory**gap
        noise[row] = carried * noise[row - 1] + np.sqrt(1 - carried**2) * noise[row]
    return noise


def _memory_weights(years: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The likelihood of each memory, with the series' mean and variance integrated out."""
    values = (values - values.mean()) / values.std()
    carried = np.column_stack([np.zeros(len(_MEMORIES)), _MEMORIES[:, None] ** np.diff(years)])
    sd = np.sqrt(1 - carried**2)
    shocks, level = (values - carried * np.roll(values, 1)) / sd, (1 - carried) / sd
    precision = (level**2).sum(axis=1)
    squares = (shocks**2).sum(axis=1) - (shocks * level).sum(axis=1) ** 2 / precision
    logs = -np.log(sd).sum(axis=1) - np.log(precision) / 2 - (len(values) - 1) / 2 * np.log(squares)
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()
