"""Indicators of the stock, its fishery and its ecosystem, and their colours."""
