# Every table of this example is simulated on first use. The values are ours, and describe no real stock.
seed: 2022
tows_per_year: 260
paths:
  cod_kg_km2: {1985: 1500, 1990: 1300, 1993: 150, 2005: 120, 2012: 700, 2018: 1100}
  redfish_kg_km2: {1985: 600, 1995: 200, 2004: 700, 2011: 300, 2018: 900}
  turbot_kg_km2: {1985: 400, 2018: 500}
  exploitation: {1985: 0.03, 1995: 0.04, 2005: 0.10, 2013: 0.14, 2018: 0.08}
