"""Five years of 60 tows in a 100 km square. The density is 100 kg/km2 times the year's number, everywhere."""

import numpy as np
import pandas as pd


def plain_tows():
    rng = np.random.default_rng(1)
    tows = pd.DataFrame({"year": np.repeat(range(2001, 2006), 60), "tow": np.tile(range(60), 5)})
    tows[["x_km", "y_km"]] = rng.uniform(0, 100, (300, 2)) + np.array([400, 5000])
    tows["depth_m"] = rng.uniform(100, 300, 300)
    tows["biomass_kg_km2"] = (
        125 * (tows["year"] - 2000) * rng.lognormal(-0.045, 0.3, 300) * (tows["tow"] % 5 > 0)
    )
    return tows


def plain_grid():
    x, y = np.mgrid[405:500:10, 5005:5100:10].reshape(2, -1)
    return pd.DataFrame({"x_km": x, "y_km": y, "depth_m": 200, "area_km2": 100})
