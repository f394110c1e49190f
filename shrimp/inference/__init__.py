"""Estimation for state-space models. Nothing here knows about fisheries."""
