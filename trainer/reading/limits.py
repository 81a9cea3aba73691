"""The largest inputs that are read; past one, reading stops at once."""

MAX_SAMPLES = 100_000_000
