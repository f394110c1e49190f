"""The times at which the state-space model has a state."""

import numpy as np

from shrimp.production.inputs import ProductionInputs


class Steps:
    """From the start of the first year, through each year's survey, to the end of the last year.

    Each step has its length in years, and its share of the catch of the years that it crosses.
    """

    def __init__(self, inputs: ProductionInputs) -> None:
        count = len(inputs.years)
        self._starts = np.arange(count)
        self._times = np.unique([0, *(self._starts + inputs.survey_time), count])
        self.spans = np.diff(self._times)
        within_year = np.clip(self._times[:, None] - self._starts, 0, 1)
        self.catch = np.diff(within_year, axis=0) @ inputs.fitted_catch

    def places(self, gone: float) -> tuple[np.ndarray, np.ndarray]:
        """For this fraction of each year: the first state that is not before it, and the share of a step to go."""
        times = self._starts + gone
        rows = np.searchsorted(self._times, times)
        return rows, (self._times[rows] - times) / self.spans[rows - 1]

    def weights(self, gone: float) -> np.ndarray:
        """Years by states: what interpolates the states to this fraction of each year."""
        (rows, lags), states = self.places(gone), np.eye(len(self._times))
        return (1 - lags[:, None]) * states[rows] + lags[:, None] * states[rows - 1]
