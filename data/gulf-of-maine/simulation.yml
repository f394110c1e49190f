# Every table of this example is simulated on first use. The values are ours, and describe no real stock.
seed: 2003
tows_per_year: 40
paths:
  recruits: {1984: 900, 1989: 1000, 1994: 800, 1997: 550, 2000: 400, 2002: 700} # millions
  f: {1984: 0.25, 1993: 0.25, 1996: 0.9, 1998: 0.6, 2000: 0.3, 2001: 0.05, 2002: 0.05}
