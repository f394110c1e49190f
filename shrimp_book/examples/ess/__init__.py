"""The simulator of the Eastern Scotian Shelf example."""
