"""The Traffic Light Approach. The example takes ``assessment.traffic_lights.values()``."""

from shrimp.delay_difference.traffic_lights.scores import Scores, score

__all__ = ["Scores", "score"]
