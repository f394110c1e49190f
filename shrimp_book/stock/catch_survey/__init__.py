"""The catch-survey report's own tables and settings."""
