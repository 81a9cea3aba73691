"""The C that runs on boards, shipped as data, and the description of the simulated ones."""
