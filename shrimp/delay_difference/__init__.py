"""The delay-difference models of the Eastern Scotian Shelf framework."""

from shrimp.delay_difference.equations import next_biomass

__all__ = ["next_biomass"]
