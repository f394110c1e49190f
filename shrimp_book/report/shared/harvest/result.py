"""The harvest rule's part of ``summary.json``."""

from math import isfinite
from typing import Any

from shrimp_book.report.shared.harvest import rule, warnings
from shrimp_book.report.shared.harvest.areas import Areas
from shrimp_book.studies.harvest import Managed


def summary(managed: Managed | None, areas: Areas) -> dict[str, Any]:
    """``managed`` is None if the fit failed."""
    own = _tac(managed)
    by_area = {"areas": {name: _tac(one) for name, one in areas.items()}} if areas else {}
    return {
        "trp": managed.trp if managed else None,
        "harvest_rule": own and own | by_area,
        "sustainable_rate": managed.removal.rate if managed and managed.removal else None,
    }


def _tac(managed: Managed | None) -> dict[str, Any] | None:
    if not (managed and (tac := managed.tac)):
        return None

    def amounts(suffix: str, factor: float) -> dict[str, Any]:
        """Null in tonnes, for a stock whose catch has no known weight."""
        shares = {fleet: factor * share_t for fleet, share_t in tac.shares_t.items()}
        found = {"uncapped": factor * tac.uncapped_t, "tac": factor * tac.tac_t, "shares": shares}
        return {f"{name}_{suffix}": value if isfinite(factor) else None for name, value in found.items()}

    chances = rule.by_form(managed, tac).filter(like="p_").to_dict("records")
    return (
        {"year": tac.year, "rate": tac.rate, "of": "ssb" if tac.is_of_ssb else "biomass"}
        | amounts("t", managed.unit_t)
        | ({} if tac.unit == "t" else amounts("millions", 1.0))
        | {
            "tested": managed.future is not None,
            "risks": {"tac": chances[0], "uncapped": chances[-1]} if managed.future else None,
            "warnings": [warning.record() for warning in warnings.of(managed, tac)],
        }
    )
