"""A stock folder's samples, with their length-weight fits kept on disk."""

from functools import partial

import pandas as pd

from shrimp.survey import length_weight, swept_area
from shrimp.survey.samples import Samples
from shrimp_book.cache import cached, stored_property
from shrimp_book.stock.record import Stock


class SampleData(Samples):
    def __init__(self, stock: Stock) -> None:
        file = stock.file_names.get("survey_samples", "survey_samples.csv")
        super().__init__(stock.tables, stock.settings.biology, stock.settings.belly_bag, file)
        self.stock, self.fingerprint = stock, stock.fingerprint

    @stored_property
    def _fitted(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        fit_one = partial(cached, length_weight.fit_length_weight)  # other assessment years share each
        return length_weight.tow_relations(self.tows, self._statistics, self.general_relation, fit_one)

    def numbers_at_length(self, index: pd.DataFrame) -> pd.DataFrame:
        """Millions by year, stage and length class, with bootstrap limits."""
        settings = self.stock.settings
        parts = self.millions_at_length(settings.modes.class_mm)
        options = (self.stock.areas_km2, index, settings.survey.bootstrap_replicates, settings.seed)
        numbers = swept_area.swept_area_parts(self.tows, parts, *options)
        return numbers[numbers["estimate"] > 0].reset_index(drop=True)
