"""Linear models of factors, with or without crossed random intercepts. The cost is in the levels, not the rows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from shrimp.errors import Unavailable
from shrimp.language import joined, say, translated


@dataclass(frozen=True)
class FactorFit:
    """``means`` has ``estimate`` and ``se`` for each level of the first factor. ``sds`` includes the residual's."""

    means: pd.DataFrame
    sds: dict[str, float]


def fit_fixed(y: pd.Series, factors: pd.DataFrame, weights: dict[str, pd.Series]) -> FactorFit:
    """Least squares. The means are predictions with each other factor's levels averaged by its ``weights``."""
    design, levels = _indicators(factors)
    cross = (design.T @ design).toarray()
    inverse, rank = linalg.pinvh(cross, rtol=1e-10, return_rank=True)
    effects = inverse @ (design.T @ y.to_numpy())
    first, *others = levels
    reference = [weights[name].reindex(levels[name], fill_value=0).to_numpy(float) for name in others]
    contrasts = np.hstack(
        [np.eye(len(levels[first])), np.tile(np.concatenate(reference), (len(levels[first]), 1))]
    )
    if len(y) <= rank or not np.allclose(contrasts @ inverse @ cross, contrasts, atol=1e-6):
        named = {"first": translated(first), "others": joined(map(translated, others), ", ")}
        raise Unavailable(say("the records cannot tell {first} from {others}", **named))
    sd = np.sqrt(((y.to_numpy() - design @ effects) ** 2).sum() / (len(y) - rank))
    se = sd * np.sqrt(((contrasts @ inverse) * contrasts).sum(axis=1))
    return FactorFit(
        pd.DataFrame({"estimate": contrasts @ effects, "se": se}, levels[first]), {"residual": sd}
    )


def predict_blanks(y: pd.Series, factors: pd.DataFrame) -> pd.Series:
    """``y`` with each blank predicted by least squares, unless the known rows say nothing of its levels."""
    design, known = _indicators(factors)[0].toarray(), y.notna().to_numpy()
    inverse = np.linalg.pinv(design[known])
    estimable = np.isclose(design @ inverse @ design[known], design, atol=1e-6).all(axis=1)
    return y.fillna(pd.Series(design @ inverse @ y[known].to_numpy(), y.index).where(estimable))


def fit_mixed(y: pd.Series, factors: pd.DataFrame) -> FactorFit:
    """By REML. The first factor is fixed, and each other with two levels or more is a random intercept."""
    from scipy import optimize  # here, since it takes a third of a second

    factors = factors.loc[:, (factors.nunique() > 1) | (factors.columns == factors.columns[0])]
    design, levels = _indicators(factors)
    fixed, *sizes = (len(names) for names in levels.values())
    centred = y.to_numpy() - y.mean()
    cross, pulled, freedom = (design.T @ design).toarray(), design.T @ centred, len(y) - fixed
    if freedom < 2 or not centred.any():
        raise Unavailable(say("there are too few distinct records"))
    ridge = np.diag(np.repeat([0.0, 1.0], [fixed, sum(sizes)]))

    def solve(ratios: np.ndarray) -> tuple[tuple, np.ndarray, float]:
        """``ratios`` are variances over the residual's. Scaling the effects by them keeps zero regular."""
        scale = np.append(np.ones(fixed), np.repeat(np.sqrt(ratios), sizes))
        factor = linalg.cho_factor(cross * np.outer(scale, scale) + ridge)
        effects = linalg.cho_solve(factor, scale * pulled)
        return factor, effects, max(centred @ centred - effects @ (scale * pulled), 1e-12)

    def deviance(roots: np.ndarray) -> float:
        factor, _, squares = solve(roots**2)
        return 2 * np.log(np.diag(factor[0])).sum() + freedom * np.log(squares)

    roots = np.full(len(sizes), 0.5)
    if sizes:
        search = optimize.minimize(
            deviance, roots, method="Nelder-Mead", options={"xatol": 1e-5, "fatol": 1e-6, "maxfev": 5000}
        )
        if not search.success:
            raise Unavailable(say("its variances did not converge"))
        roots = np.abs(search.x)
    factor, effects, squares = solve(roots**2)
    sd = np.sqrt(squares / freedom)
    se = sd * np.sqrt(np.diag(linalg.cho_solve(factor, np.eye(len(cross))[:, :fixed])))
    first, *others = levels
    means = pd.DataFrame({"estimate": effects[:fixed] + y.mean(), "se": se}, levels[first])
    return FactorFit(means, dict(zip(others, sd * roots, strict=True)) | {"residual": sd})


def _indicators(factors: pd.DataFrame) -> tuple[sparse.csr_array, dict[str, pd.Index]]:
    blocks, levels = [], {}
    for name, column in factors.items():
        codes, levels[name] = pd.factorize(column, sort=True)
        blocks.append(sparse.csr_array((np.ones(len(codes)), (np.arange(len(codes)), codes))))
    return sparse.hstack(blocks, format="csr"), levels
