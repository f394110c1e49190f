# Every table of this example is simulated on first use. The values are ours, and describe no real stock.
seed: 2024
tows_per_year: 90
paths:
  fishable_t: {2005: 24000, 2006: 27000, 2008: 75000, 2010: 40000, 2013: 110000, 2016: 120000, 2019: 70000, 2022: 150000}
  greenland_halibut_t: {2005: 40000, 2013: 70000, 2022: 45000}
  redfish_t: {2005: 15000, 2012: 50000, 2018: 40000, 2022: 90000}
  redfish_kg: {2005: 0.2, 2017: 0.15, 2020: 0.03, 2022: 0.035} # a fish's mean weight
  catch_t: {2005: 2500, 2012: 6500, 2022: 11000}
