"""The options of ``infer``."""

from dataclasses import dataclass

from .option import COUNT, Group, option


@dataclass(frozen=True, kw_only=True)
class InferenceOptions(Group):
    title = "How likely"

    seed: int = option(COUNT, "The same seed gives the same answer.", 0)
