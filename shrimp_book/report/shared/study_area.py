"""Where a stock is: its extent in words, and its map."""

import numpy as np
import pandas as pd

from shrimp.language import joined, say
from shrimp_book.charts import study_area as mapping
from shrimp_book.report.analysis import Analysis
from shrimp_book.stock.record import Stock


def has_study_area(stock: Stock) -> bool:
    return stock.crs is not None and mapping.is_mappable(stock.polygons, _tows_km(stock), stock.crs)


def study_area(stock: Stock) -> Analysis:
    """Empty if the stock has no positions, or none that can be placed on the globe."""
    if not has_study_area(stock):
        return Analysis()
    ground = (stock.polygons, _tows_km(stock), str(stock.crs))
    shown = say("Dots are the places that have been towed.")
    if stock.polygons:
        shown = say("The areas assessed are shaded.")
    legend = joined([shown, say("The dot on the globe marks the region. The coast is from Natural Earth.")])
    return Analysis(finding=mapping.extent(*ground), chart=mapping.study_area(*ground), legend=legend)


def _tows_km(stock: Stock) -> np.ndarray:
    tows = stock.tables.get("tows", pd.DataFrame())
    return tows.reindex(columns=["x_km", "y_km"]).dropna().to_numpy(float)
