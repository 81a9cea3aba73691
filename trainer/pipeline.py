"""A whole recogniser: filters, a segmenter, stages that score each window, and a smoother."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from codegen.chain import Array, Chain
from codegen.errors import UserError
from trainer.roles import Filter, Segmenter, Smoother
from trainer.stage import Batch, Kind, Port, Stage, Values, in_chunks
from trainer.stages.hmm import Hmm
from trainer.stages.series import Series
from trainer.stages.window import Window

_FILTERED_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class WindowTrace:
    """All that the device computes for one window."""

    end: int
    """How many samples had been pushed when the result came."""
    taps: dict[str, Values]
    label: int
    raw_label: int
    confidence: int


class Pipeline:
    """Stages in order. Without a segmenter it takes `Window()`, and without a smoother `Hmm()`."""

    def __init__(self, *stages: Stage) -> None:
        rest = list(stages)
        filters = []
        while rest and isinstance(rest[0], Filter):
            filters.append(rest.pop(0))
        self.filters = Series(filters)
        self.segmenter = next((stage for stage in rest[:1] if isinstance(stage, Segmenter)), Window())
        self.names_window = self.segmenter in rest
        usual = Hmm(dwell_s=0) if self.segmenter.cuts_events else Hmm()
        self.smoother = next((stage for stage in rest[-1:] if isinstance(stage, Smoother)), usual)
        self.scorer = Series([stage for stage in rest if stage not in (self.segmenter, self.smoother)])

    @property
    def stages(self) -> list[Stage]:
        return [*self.filters.stages, self.segmenter, *self.scorer.stages, self.smoother]

    def __repr__(self) -> str:
        return f"Pipeline({', '.join(map(repr, self.stages))})"

    def connect(self, channels: tuple[str, ...], rate_hz: float, classes: int) -> "Pipeline":
        """Tell each stage what it will be given. A combination that cannot work is refused here."""
        port = self.filters.connect(Port(Kind.SAMPLES, (len(channels),), channels, rate_hz, classes))
        port = self.scorer.connect(self.segmenter.connect(port))
        if port.kind is not Kind.SCORES:
            raise UserError(f"The method ends in {port.kind.value}, not in class scores. End it with a classifier.")
        self.smoother.connect(port)
        self._name_stages()
        return self

    def _name_stages(self) -> None:
        seen: Counter[str] = Counter()
        for stage in (inner for outer in self.stages for inner in outer.walk()):
            seen[stage.name] += 1
            stage.key = stage.name + (f"_{seen[stage.name]}" if seen[stage.name] > 1 else "")

    def fit_scorer(self, batch: Batch) -> None:
        self.scorer.fit(batch)
        self.scorer.gives()
        self._name_stages()

    def filtered(self, streams: Sequence[Values], *, as_float: bool = False) -> list[Values]:
        """Each `[samples, channels]` after the filters, which start afresh on each."""
        if not self.filters.stages:
            return list(streams)
        transform = self.filters.transform_float if as_float else self.filters.transform
        results = list(streams)
        waiting = sorted((at for at in range(len(streams)) if len(streams[at])), key=lambda at: -len(streams[at]))
        while waiting:
            longest = len(streams[waiting[0]])
            count = max(1, _FILTERED_AT_ONCE // longest)
            group, waiting = waiting[:count], waiting[count:]
            padded = np.stack([np.pad(streams[at], ((0, longest - len(streams[at])), (0, 0))) for at in group])
            for at, output in zip(group, transform(padded), strict=True):
                results[at] = output[: len(streams[at])]
        return results

    def scores(self, windows: Values) -> Values:
        return in_chunks(self.scorer.transform, windows)

    def float_scores(self, windows: Values) -> Values:
        return in_chunks(lambda x: self.scorer.transform_float(x.astype(np.float64)), windows)

    def decide(self, filtered: Values) -> tuple[Values, Values]:
        """The span and the decision of each window that the device cuts from one filtered stream."""
        spans = self.segmenter.spans(filtered)
        if not len(spans):
            return spans, np.empty((0, 3), np.uint8)
        return spans, self.smoother.transform(self.scores(self.segmenter.cut(filtered, spans)))

    def trace(self, samples: Values, names: Sequence[str]) -> list[WindowTrace]:
        """What the device shows its observer, under the taps `names`, when `samples` follow `har_init`."""
        if not len(samples):
            return []
        by_sample: dict[str, Values] = {}
        filtered = self.filters.trace(samples[None], by_sample)[0]
        spans = self.segmenter.spans(filtered)
        if not len(spans):
            return []
        by_window = {self.segmenter.key: self.segmenter.cut(filtered, spans)}
        decisions = self.smoother.trace(self.scorer.trace(by_window[self.segmenter.key], by_window), by_window)
        ends = spans[:, 1].tolist()
        traces = []
        for at, (since, end) in enumerate(zip([0, *ends], ends, strict=False)):
            taps = {
                name: np.ravel(by_sample[name][0, since:end] if name in by_sample else by_window[name][at])
                for name in names
            }
            traces.append(WindowTrace(end, taps, *decisions[at].tolist()))
        return traces

    def chain(self, constants: dict[str, int] | None = None) -> Chain:
        """The fitted pipeline as tables and kernel calls."""
        axes = self.filters.given.count
        chain = Chain(constants={"AXES": axes, **(constants or {})})
        array = Array("sample", np.dtype(np.int16), axes, "argument")
        for stage in self.stages:
            array = stage.emit_tapped(chain, array)
        chain.constants["LAG_WINDOWS"] = self.smoother.lag_windows
        chain.decision = array
        return chain
