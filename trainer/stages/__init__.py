"""The stages that methods are built from, each named as its kernel is. A module here is found by itself.

Every stage can be imported from here: `from trainer.stages import Features, Forest`.
"""

from typing import Any


def __getattr__(name: str) -> Any:
    if name[:1].isupper():
        from trainer.stage import stage_types

        for stage in stage_types().values():
            if stage.__name__ == name:
                return stage
    raise AttributeError(f"there is no stage named {name}")
