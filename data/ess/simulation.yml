# Settings of the simulator that writes this example's confidential tables on first use.
seed: 2025
first_year: 1995
first_recruit_year: 2005 # the belly bag's first trusted year
first_weighed_recruit_year: 2023
tows_per_stratum: 15
shrimp_per_sample: 305
sites: 25
catch_share_after_survey: 0.55

# Ellipses. `elongation` is length over width, and `bearing` the long axis in degrees from north.
strata:
  "13": {area: "13", longitude: -58.60, latitude: 45.68, elongation: 1.8, bearing: 95, depth_m: 240,
         biomass_share: 0.20, recruit_share: 0.07, fishing: 0.8, youth: -0.10}
  "14": {area: "14", longitude: -58.75, latitude: 44.88, elongation: 2.8, bearing: 85, depth_m: 220,
         biomass_share: 0.42, recruit_share: 0.13, fishing: 1.2, youth: 0.0}
  "15": {area: "15", longitude: -60.30, latitude: 44.82, elongation: 2.2, bearing: 75, depth_m: 215,
         biomass_share: 0.16, recruit_share: 0.15, fishing: 0.8, youth: 0.05}
  "17": {area: "15", longitude: -60.10, latitude: 45.42, elongation: 4.5, bearing: 78, depth_m: 165,
         biomass_share: 0.22, recruit_share: 0.65, fishing: 0.9, youth: 0.20}

# Table 12 of the framework.
parameters:
  log_sigma_epsilon: -0.07
  log_sigma_upsilon: 0.26
  log_kappa_B: -2.94
  log_tau_B: 2.69
  log_kappa_R: -4.76
  log_tau_R: 4.02
  logit_p_I: 6.40
  logit_p_R: 1.43
  log_q_R: -0.55

# The true totals, joined by straight lines. They pass through the published figures (B_0 in 2005, the SSB
# of 2010, 2023 and 2024, the biomass of 2018 and 2024); the other years are ours.
biomass_t: {1995: 38000, 1997: 44000, 1998: 52000, 2000: 50000, 2002: 34000, 2003: 48000, 2004: 68000,
            2005: 60600, 2006: 58000, 2008: 42000, 2009: 63000, 2010: 61200, 2011: 47000, 2012: 38000,
            2013: 50000, 2014: 53000, 2015: 42000, 2016: 35000, 2017: 34000, 2018: 39995, 2020: 37000,
            2021: 33000, 2022: 25000, 2023: 16000, 2024: 21822}
recruits_t: {1995: 240, 1998: 180, 2000: 300, 2002: 620, 2003: 260, 2005: 207, 2006: 130, 2007: 240,
             2008: 400, 2009: 330, 2010: 190, 2011: 110, 2012: 150, 2013: 70, 2014: 800, 2015: 90,
             2016: 60, 2017: 110, 2018: 260, 2019: 230, 2020: 150, 2021: 130, 2022: 50, 2023: 70, 2024: 330}
natural_mortality: {1995: 0.30, 1998: 0.26, 2002: 0.42, 2003: 0.20, 2004: 0.20, 2005: 0.36, 2008: 0.42,
                    2009: 0.20, 2011: 0.44, 2012: 0.42, 2013: 0.22, 2015: 0.44, 2018: 0.26, 2021: 0.40,
                    2023: 0.62, 2024: 0.24}
ssb_fraction: {1995: 0.50, 2000: 0.55, 2004: 0.52, 2007: 0.56, 2009: 0.56, 2010: 0.64, 2013: 0.60, 2016: 0.55,
               2020: 0.61, 2023: 0.675, 2024: 0.569}
bottom_temp_c: {1995: 1.6, 2000: 3.0, 2003: 1.8, 2006: 2.9, 2008: 1.9, 2010: 2.5, 2012: 4.1, 2014: 3.0,
                2016: 3.9, 2019: 3.0, 2022: 4.7, 2024: 3.4}

biology:
  asymptotic_mm: 33.0
  growth_k: 0.22
  growth_t0: -0.3
  length_sd_mm: 0.9
  numbers_at_age: {2: 300, 3: 1000, 4: 1400, 5: 1100, 6: 650, 7: 300} # relative
  weight_a: 0.0006 # grams, from carapace length in mm
  weight_b: 3.0
  condition_sd: 0.02 # of log weight, between strata and years
  weight_sd: 0.08 # of log weight, between shrimp
  weight_depth_slope: -0.05
  weight_field_sd: 0.02
  weight_range_km: 30

fishery:
  trawl_record_kg: 2300
  trap_record_kg: 350
  kg_per_hour: 420 # at a biomass of 40,000 t
  kg_per_trap: 3.0
  gulf_share: 0.25
  unplaced_share: 0.04
  places_per_site: 12
  port_samples_per_year: 12
  first_observer_year: 2013
  first_vms_year: 2015

ecosystem:
  groundfish_areas_km2: {"443": 4500, "444": 13500, "445": 3500, "459": 11000}
  groundfish_per_tow: {finfish_kg: 60, plaice_n: 45, cod_n: 6, turbot_n: 12, cod_recruits_n: 2, turbot_recruits_n: 5}
  incomplete_years: [2018, 2021] # the groundfish survey reaches only one stratum
  first_crab_year: 2004
