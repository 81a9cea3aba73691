"""The serial side: checks, watches and adapts a board that runs a model."""
