"""Surplus production by patch, with predators and climate (Pedersen and others 2022)."""
