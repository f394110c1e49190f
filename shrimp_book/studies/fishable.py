from shrimp.survey.samples import Samples  # BRIDGE

fishable_density, egg_density = Samples.fishable_density, Samples.egg_density
