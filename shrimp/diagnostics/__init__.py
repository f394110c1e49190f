"""Validation: residuals, retrospectives, sensitivity and self-tests."""
