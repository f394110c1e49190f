"""Surplus production models, which the delay-difference report also borrows."""
