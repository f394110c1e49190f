"""The survey-index report's own tables and settings."""
