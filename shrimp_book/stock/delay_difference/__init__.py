"""The delay-difference report's own tables and settings."""
