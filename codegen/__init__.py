"""Constants and integer tables to C, and that C to stand-alone projects."""
