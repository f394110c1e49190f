"""Database exports of the Eastern Scotian Shelf shrimp unit of Fisheries and Oceans Canada."""
