"""How results print: a few lines and a small table, as text at a prompt and as HTML in Jupyter."""

from html import escape

import pandas as pd

SIMULATED = " From simulated data."


class Printable:
    def _overview(self) -> tuple[str, pd.DataFrame]:
        """A headline, and a table that may be empty."""
        raise NotImplementedError

    def __repr__(self) -> str:
        headline, table = self._overview()
        if not len(table):
            return headline
        return f"{headline}\n{table.to_string(index=False, float_format=_short, na_rep='-')}"

    def _repr_html_(self) -> str:
        headline, table = self._overview()
        rows = table.to_html(index=False, float_format=_short, na_rep="–", border=0) if len(table) else ""
        return f"<p>{escape(headline)}</p>{rows}"


def _short(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
