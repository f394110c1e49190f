"""The bundled examples, and the seeded simulators that write their confidential tables."""
