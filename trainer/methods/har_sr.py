"""HAR-SR (Bragança et al. 2020): entropy and divergences of a bag of SAX words, into cosine k-NN."""

from trainer.methods import preset
from trainer.options import Task
from trainer.pipeline import Pipeline
from trainer.stages.bag_of_words import BagOfWords
from trainer.stages.complexity import Complexity
from trainer.stages.concatenate import Concatenate
from trainer.stages.prototypes import Prototypes
from trainer.stages.sax import Sax
from trainer.stages.window import Window


@preset("har-sr-paper")
def har_sr_paper(task: Task) -> Pipeline:
    """The paper's table 6, with nothing pruned."""
    return Pipeline(
        Window(task.window_samples),
        Concatenate(),
        Sax(word=6, alphabet=6, span=task.window_samples // 2),
        BagOfWords(),
        Complexity(),
        Prototypes(k=3, metric="cosine"),
    )


@preset("har-sr")
def har_sr(task: Task) -> Pipeline:
    return Pipeline(
        Window(task.window_samples, average=2),
        Concatenate(),
        Sax(word=4, alphabet=5, span=task.window_samples // 8),
        BagOfWords(),
        Complexity(vocabulary=512),
        Prototypes(k=1, metric="cosine", per_class=16, refine=True),
    )
