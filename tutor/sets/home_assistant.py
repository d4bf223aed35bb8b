"""Home Assistant's own sentences, with the names of one home, as a written set."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ..learning.errors import TutorError
from ..storage.locations import as_path
from ..vocabulary.templates import quoted
from . import files
from .compiling import compiled, hint
from .expressions import Grammar, Slot, Text, Wildcard
from .letters import letters_of
from .meanings import Meaning

TRIGGER = "trigger"
"""The intent of an automation's sentence."""
_INSTALL = "Home Assistant's sentences need an extra: pip install '.[home-assistant]'"
_LIST = re.compile(r"\{([^{}:]+)(?::[^{}]*)?}")


class Home(NamedTuple):
    language: str
    """As the package has it."""
    lists: dict[str, Any]
    triggers: list[str]
    folders: list[Path]

    @staticmethod
    def of(language: str, names: Any, areas: Any, floors: Any, triggers: Any, custom_sentences: Any) -> Home:
        if not isinstance(names, Mapping):
            raise TutorError(f"names must be a dictionary such as {{'Desk lamp': 'light'}}; got {str(names)[:60]!r}")
        lists = {"area": _values(dict.fromkeys(_texts(areas, "areas"))), "name": _values(names)}
        lists["floor"] = _values(dict.fromkeys(_texts(floors, "floors")))
        folders = custom_sentences if isinstance(custom_sentences, list | tuple) else [custom_sentences]
        places = [as_path(folder, "custom sentences").absolute() for folder in folders]
        for place in (place for place in places if not place.is_dir()):
            raise TutorError(f"there is no folder of custom sentences at {place}")
        return Home(variant_of(language), lists, _texts(triggers, "triggers"), places)

    @property
    def paths(self) -> list[Path]:
        """A folder has one for each language, as `custom_sentences` has, or else is one of those."""
        return [
            folder if any(map(files.is_yaml, folder.glob("*"))) and not (folder / self.language).is_dir() else own
            for folder in self.folders
            if (own := folder / self.language)
        ]

    def written(self) -> dict[str, Any]:
        from home_assistant_intents import get_intents

        written, custom = dict(get_intents(self.language) or {}), dict[str, Any]()
        for path in (path for path in self.paths if path.is_dir() and files.files_of(path)):
            files.merge(custom, files.read(path, may_lack_intents=True) | {"language": self.language})
        for block in _blocks_of(custom):
            block["precedence"] = 1
        files.merge(written, custom)
        for block in _blocks_of(written):
            # The satellite that heard it brings its own area.
            wanted = block.get("requires_context")
            if isinstance(wanted, dict) and isinstance(wanted.get("area"), dict) and "value" not in wanted["area"]:
                del wanted["area"]
        if triggers := list(filter(None, map(self._trigger, self.triggers))):
            files.merge(written, {"intents": {TRIGGER: {"data": triggers}}})
        return written | {"responses": None, "lists": {**(written.get("lists") or {}), **self.lists}}

    def _trigger(self, sentence: str) -> dict[str, Any] | None:
        """Each of its lists is a wildcard. One that we cannot read must not cost the rest."""
        wildcards = {name: {"wildcard": True} for name in _LIST.findall(sentence)}
        block = {"sentences": [sentence], "lists": wildcards, "precedence": 2}
        try:
            compiled({"language": self.language, "intents": {TRIGGER: {"data": [block]}}})
        except TutorError as error:
            logging.getLogger("wordtutor").warning("The sentence %r is left out: %s.", sentence, error)
            return None
        return block

    @staticmethod
    def grammar(written: dict[str, Any]) -> Grammar:
        return replace(compiled(written), rank=_rank)


def variant_of(language: object) -> str:
    """The package's code for it. A region that it lacks is dropped."""
    try:
        from home_assistant_intents import get_languages
    except ImportError as error:
        raise TutorError(_INSTALL) from error
    known, code = {each.lower(): each for each in get_languages()}, str(language).lower().replace("_", "-")
    code = {"no": "nb", "zh-hans": "zh-cn", "zh-hant": "zh-tw"}.get(code, code)
    kin = (own for each, own in sorted(known.items()) if each.partition("-")[0] == code.partition("-")[0])
    if found := known.get(code) or next(kin, None):
        return str(found)
    raise TutorError(f"Home Assistant has no sentences in {language!r}{hint(code, known)}")


def _texts(given: object, what: str) -> list[str]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise TutorError(f"{what} must be a list of texts; got {given!r}")
    return list(map(str, given))


def _values(kinds_by_name: Mapping[str, Any]) -> dict[str, Any]:
    """A name that cannot be said, as an emoji, is left out, as Home Assistant leaves it out."""
    values = []
    for name, kinds in ((str(name), kinds) for name, kinds in kinds_by_name.items() if letters_of(str(name))):
        for kind in kinds if isinstance(kinds, list) else [kinds]:
            context = {"domain": kind} if isinstance(kind, str) else kind
            values.append({"in": quoted(re.sub(r"[\x00-\x1f]", " ", name)), "out": name, "context": context})
    return {"values": values}


def _blocks_of(written: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """What is not well formed is left for the compiler to name."""
    for body in written["intents"].values() if isinstance(written.get("intents"), dict) else ():
        blocks = body.get("data") if isinstance(body, dict) else None
        yield from (block for block in (blocks if isinstance(blocks, list) else ()) if isinstance(block, dict))


def _rank(row: Sequence[Meaning]) -> tuple[Any, ...]:
    """As Home Assistant chooses among the readings of a text: the lowest."""
    end, parts = row[-1].end, [part for meaning in row for part in meaning.parts]
    name = max((len(part.text) for part in parts if isinstance(part.leaf, Slot) and part.slot == "name"), default=0)
    wild = [len(part.text) for part in parts if isinstance(part.leaf, Wildcard)]
    literal = sum(len(part.text) for part in parts if isinstance(part.leaf, Text))
    return -end.precedence, -name, len(wild), -literal, sum(wild), end.intent
