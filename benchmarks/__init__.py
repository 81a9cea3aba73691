"""Measurements of accuracy, size and speed, run apart from the tests."""
