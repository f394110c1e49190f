"""SDD, TLM and SEAM: their arrays, density, fitting and checks."""
