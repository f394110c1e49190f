"""The delay-difference models of the Eastern Scotian Shelf framework: SDD, TLM and SEAM.

>>> fit = delay_difference.fit(index, catch, growth)
>>> charts.peels(delay_difference.retrospective(fit, years=5))
>>> advice.decision_table(delay_difference.future(fit, lrp=8000), catches_t=[0, 500, 1000])
"""

from shrimp.delay_difference import reference_points, traffic_lights
from shrimp.delay_difference.equations import next_biomass
from shrimp.delay_difference.from_frames import fit
from shrimp.delay_difference.projection import future
from shrimp.delay_difference.validation.retrospective import retrospective

__all__ = ["fit", "future", "next_biomass", "reference_points", "retrospective", "traffic_lights"]
