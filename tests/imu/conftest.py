import subprocess

import pytest

from tests.imu.bench import FIRMWARE, SANITIZED, SIMULATED_CHIPS, Bench


@pytest.fixture(scope="session")
def simulation(tmp_path_factory):
    """Objects of the simulated chips and memory, and of the store."""
    folder = tmp_path_factory.mktemp("simulation")
    subprocess.run(
        ["gcc", *SANITIZED, "-c", *SIMULATED_CHIPS, FIRMWARE / "storage/har_store.c"], cwd=folder, check=True
    )
    return sorted(folder.glob("*.o"))


@pytest.fixture(scope="session")
def bench(tmp_path_factory, simulation):
    return Bench(tmp_path_factory.mktemp("bench"), simulation)
