"""A corpus as a typed list, whatever its layout on disk."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Item:
    path: Path
    words: tuple[str, ...]
    speaker: str
    group: str = ""
    """Such as men or women. Each group is scored on its own."""
    part: str = ""
    """train or test, if the corpus says which."""
    span: tuple[float, float] | None = None
    """Start and end in seconds, for a time-labelled segment."""


@dataclass
class Corpus:
    kind: str
    items: list[Item]
    teachers: str | None = None
    """The group that teaches; by default the one with the most speakers."""
    warnings: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    """Files that could not be used, each with the reason."""
    name: str = ""
    """Of its folder or manifest."""
