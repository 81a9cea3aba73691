"""Recordings to a model: readers, stages, methods, evaluation and the report."""
