"""What the recogniser takes of a board's flash, RAM and time."""

from dataclasses import dataclass

from codegen.layout import footprint
from firmware.sim.targets import TARGETS
from trainer.report.evidence import Evidence


@dataclass(frozen=True)
class Meter:
    name: str
    used: int
    unit: str
    available: int | None

    @property
    def share(self) -> float:
        return self.used / self.available if self.available else 0.0


@dataclass(frozen=True)
class Resources:
    target: str
    board: str
    meters: list[Meter]
    whole: bool
    """Whether the figures cover the code too, or only its tables and arrays."""


def resources(evidence: Evidence) -> Resources:
    target, size = TARGETS[evidence.examples.task.budget.target], footprint(evidence.model.chain())
    meters = [
        Meter("Flash", size.table_bytes, "bytes", target.flash_bytes),
        Meter("RAM", size.state_bytes + size.buffer_bytes, "bytes", target.ram_bytes),
    ]
    return Resources(target.name, target.title, meters, whole=False)
