"""Results as words, tables and charts. ``shared`` serves every method, and nothing here fits a model."""
