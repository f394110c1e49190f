"""The Eastern Scotian Shelf framework (McDonald, Cassista-Da Ros and Cosham 2025)."""
