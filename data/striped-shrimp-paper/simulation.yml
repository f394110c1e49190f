# Every table of this example is simulated on first use. The values are ours, and describe no real stock.
seed: 2024
tows_per_year: 90
paths:
  fishable_t: {2005: 24000, 2006: 27000, 2008: 75000, 2010: 40000, 2013: 110000, 2016: 120000, 2019: 70000, 2022: 150000}
  catch_t: {2005: 2500, 2012: 6500, 2022: 11000}
  log_sd_of_catches: {2005: 0.8, 2022: 0.8} # makes the tows delta-lognormal
  West_is_surveyed: {2005: 0, 2013: 0, 2014: 1, 2022: 1}
