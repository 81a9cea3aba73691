"""Simulated boards. PlatformIO loads these modules too, so they import only the standard library."""
