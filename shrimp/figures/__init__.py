"""Altair charts: a frame goes in and a chart comes out, all in one theme."""
