# How `shrimp import dfo` reads and cleans the database exports. To change any of it, put the keys concerned
# in a file of your own: dfo.yml beside the exports, or the one given with --mapping.

# Where an export names a column differently, as in `details: {CARLEN: CARAPACE_LEN}`.
# The exports are survey, logbooks, details, millim, belly_bag and observer.
columns: {}

# Needed only where numbers or dates are ambiguous, as in `{decimal: ",", date_order: dmy}`.
files: {}

codes:
  # SEX code to stage, as in `{2: male, 4: transitional, 5: primiparous, 6: multiparous}`. The code list is
  # not public. While this is empty, stages come from the flags in MILLIM.VIEW.
  stage: {}
  fleet: {1: scotia, 2: scotia, 3: gulf, 4: trap, 5: survey} # BTYPE
  gear: {1: trawl, 2: trap, 4: survey, 3: drop, 6: drop, 7: drop, 8: drop} # GEAR in the details
  target_species: [2211] # SPECCD_ID in the observer data

cleaning:
  first_year: 1995
  valid_set_codes: [1, 2]
  dropped_cruises: [CK9601] # comparative tows
  dropped_areas: [16, 18]
  unknown_date_year: 1946
  fixed_wing_m: {2008: 17.4}
  standard_wing_m: 17.4
  standard_distance_nm: 1.25
  # Catch on the year's own standard tow, times `slope`, plus `intercept_kg`, is catch on today's.
  gear_conversions:
    1995: {wing_m: 15.1, distance_nm: 1.19, slope: 0.845594, intercept_kg: -35.1852}
    1996: {wing_m: 18.1, distance_nm: 1.24, slope: 1.288263, intercept_kg: -2.40149}
    1997: {wing_m: 17.3, distance_nm: 1.21, slope: 1.0, intercept_kg: 0.0}
  latitudes: [42, 48]
  longitudes: [-70, -50]
  # A logbook position north and west of this corner is in the inshore stratum; any other is in its SFA's.
  inshore: {stratum: 17, north_of: 45.166667, west_of: -59.333333}
