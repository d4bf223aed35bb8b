"""Named groups of words, for a grammar's slots."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping

from ..learning.errors import TutorError
from .names import clean_name

Groups = Mapping[str, tuple[int, ...]]
"""Each group's words by key, which a renaming leaves as it is. The key of a forgotten word stays, for an undo."""
GROUP_NAME = r'[^\s()\[\]|+*"{}:]+'


def clean_group(name: object) -> str:
    if not isinstance(name, str) or not re.fullmatch(GROUP_NAME, name.strip()):
        raise TutorError(
            f"a group's name must be text with no spaces and none of ( ) [ ] {{ }} | + * : \"; got {name!r}"
        )
    return clean_name(name)


def saved_groups(text: object) -> Groups:
    """Raises ValueError, TypeError or AttributeError if they are damaged."""
    return {name: tuple(map(int, keys)) for name, keys in json.loads(str(text)).items()}
