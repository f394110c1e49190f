"""Collie-Sissenwine analysis, surplus production and per-recruit rates (SARC 36, 2003)."""
