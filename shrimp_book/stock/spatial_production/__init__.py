"""The spatial-production report's own tables and settings."""
