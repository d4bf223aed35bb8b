"""Simulated homes whose words are typed, or spelled beside a take, and what is said in them."""

from __future__ import annotations

import collections
import contextlib
import difflib
import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...commands.planning.word_network import Intents
from ...editing import lessons
from ...editing.editor import Editor
from ...hearing.networks import Network, free_loop, one_word
from ...learning.arrays import Array
from ...learning.errors import TutorError
from ...learning.sound.spectrum import RATE
from ...results import Spelling
from ...simulation.sounds import Random
from ...storage.folders import audio_files
from ...vocabulary.lexicon import Lexicon
from ...vocabulary.templates import quoted
from ..frames.talk import sound_of, table, training_scripts
from ..verdict.hearings import BACKGROUNDS, Home, Said

_CONDITIONS = (*["quiet"] * 8, *BACKGROUNDS, "household", "household")
_WORDS_A_HOME, _OTHER_WORDS = 10, 12
_LEAST_WORDS, _MOST_WORDS, _PAUSE_SECONDS = 3, 12, 0.15
_PHRASE_SHARES = (0.55, 0.33, 0.12)
# The near twins that are scored are those of words before this.
_FIRST_WORD = "m"


class Scene(NamedTuple):
    lexicon: Lexicon
    network: Network
    samples: Array
    said: Sequence[Said]


class Homes:
    def __init__(self, speech: Path, home: Home, rng: Random) -> None:
        self._speech, self._home, self._rng = speech, home, rng
        self._phones = {
            word: text.split() for word, text in table(speech / "lexicon/phones.tsv") if word >= _FIRST_WORD
        }
        paths, timed = {script.path for script in training_scripts(speech)}, collections.defaultdict(list)
        for corpus in ("english", "sentences"):
            for name, word, start, phones in table(speech / corpus / "alignments.tsv"):
                if (path := speech / corpus / name) in paths and word.replace("'", "").isalpha():
                    length = sum(int(phone.split(":")[1]) for phone in phones.split())
                    timed[path].append(Said(word.lower(), int(start) / 100, (int(start) + length) / 100))
        # More weight goes to people's own microphones.
        self._clauses = [
            (path, clause)
            for path, words in timed.items()
            for clause in _clauses(words) * (1 + 3 * ("english" in path.parts))
        ]
        self._dictionary = sorted({each.word for words in timed.values() for each in words})

    def of_words(self, editor: Editor) -> Iterator[Scene]:
        """Words said alone: those taught, their nearest twins, and any others."""
        rng, typed = self._rng, self._rng.random() < 0.5
        digits = rng.random() < 0.2
        folder = self._speech / ("digits" if digits else "lexicon")
        names = [path.name for path in sorted(folder.glob("*/"))] if digits else list(self._phones)
        clips = {
            name: list(rng.permutation(np.array(audio_files(folder / name), object)))
            for name in rng.permutation(names).tolist()
        }
        words = [name for name, own in clips.items() if len(own) > 1][: _WORDS_A_HOME - 4 * digits]
        teacher, takes = clips[words[0]][0].stem.partition("_")[0], int(rng.choice([1, 1, 3]))
        heard = []
        for word in words:
            own = [path for path in clips[word] if path.stem.startswith(teacher)][:takes] if digits else clips[word][:1]
            _teach(editor, word, [] if typed else own)
            heard += [(word, path) for path in clips[word] if typed or path not in own][:3]
        twins = [] if digits else [twin for word in words for twin in self._twins_of(word)]
        others = [name for name in clips if name not in words][:_OTHER_WORDS]
        heard += [
            (name, path) for name in (*twins, *others) if name not in words for path in clips[name][: 1 + 3 * digits]
        ]
        lexicon = editor.current()
        for word, path in heard:
            sounds = [
                name for name in words if name == word or (not digits and self._phones[name] == self._phones[word])
            ]
            yield Scene(
                lexicon, one_word(lexicon), self._in_a_room(sound_of(path)), [Said(name, 0, np.inf) for name in sounds]
            )

    def of_a_sentence(self, editor: Editor) -> Iterator[Scene]:
        """A sentence as a command: rightly, with a near phrase taught in place of one, amid talk, and another one."""
        rng, (samples, said) = self._rng, self._sentence()
        names = [each.word for each in said]
        places = rng.permutation(len(said))[:2].tolist()
        twins = {at: twin for at in places if (twin := self._altered(names[at])) not in names}
        for name in dict.fromkeys((*names, *twins.values())):
            _teach(
                editor, name, audio_files(folder)[:1] if (folder := self._speech / "lexicon" / name).is_dir() else []
            )
        whole, template = editor.current(), [[name] for name in names]

        def command(lexicon: Lexicon, changed: dict[int, list[str]]) -> Network:
            parts = (" | ".join(map(quoted, changed.get(at, own))) for at, own in enumerate(template))
            return Intents.of_dictionary(lexicon, {"any": " ".join(f"({part})" for part in parts)}).network

        def without(gone: Sequence[str]) -> Lexicon:
            return whole.without(way for name in gone for way in whole.ways_of(name))

        yield Scene(whole, command(whole, {at: [names[at], twin] for at, twin in twins.items()}), samples, said)
        for at, twin in twins.items():
            if names.count(names[at]) == 1:
                yield Scene(lacking := without([names[at]]), command(lacking, {at: [twin]}), samples, said)
        some = without([name for name in names if rng.random() < 0.6])
        if some.words:
            yield Scene(some, free_loop(some), samples, said)
        yield Scene(whole, free_loop(whole), samples, said)
        yield Scene(whole, free_loop(whole), *self._sentence())

    def _twins_of(self, word: str) -> list[str]:
        own = " ".join(self._phones[word])
        by_phones = {" ".join(phones): name for name, phones in self._phones.items() if phones != self._phones[word]}
        return [by_phones[phones] for phones in difflib.get_close_matches(own, by_phones, 2)]

    def _altered(self, phrase: str) -> str:
        """One word of it is changed: half of the time for one that is spelled much like it."""
        words, rng = phrase.split(), self._rng
        close = difflib.get_close_matches(words[at := rng.integers(len(words))], self._dictionary, 8)
        # The very closest are mostly its own endings, which no listener tells apart in running speech.
        words[at] = str(rng.choice(close[4:] if close[4:] and rng.random() < 0.5 else self._dictionary))
        return " ".join(words)

    def _sentence(self) -> tuple[Array, list[Said]]:
        """With its words joined into phrases."""
        path, words = self._clauses[self._rng.integers(len(self._clauses))]
        start, said = max(0, words[0].start - _PAUSE_SECONDS / 2), []
        samples = sound_of(path)[round(start * RATE) : round((words[-1].end + _PAUSE_SECONDS / 2) * RATE)]
        while words:
            count = 1 + self._rng.choice(len(_PHRASE_SHARES), p=_PHRASE_SHARES)
            phrase, words = words[:count], words[count:]
            said.append(
                Said(" ".join(each.word for each in phrase), phrase[0].start - start + 1, phrase[-1].end - start + 1)
            )
        return self._in_a_room(samples), said

    def _in_a_room(self, samples: Array) -> Array:
        """With a second before it."""
        return self._home.under(np.pad(samples, (RATE, RATE // 2)), str(self._rng.choice(_CONDITIONS)))


def _clauses(words: Sequence[Said]) -> list[list[Said]]:
    """From pause to pause."""
    edges = [
        0,
        *(at for at in range(1, len(words)) if words[at].start - words[at - 1].end > _PAUSE_SECONDS),
        len(words),
    ]
    return [list(words[a:b]) for a, b in itertools.pairwise(edges) if _LEAST_WORDS <= b - a <= _MOST_WORDS]


def _teach(editor: Editor, name: str, takes: Sequence[Path]) -> None:
    with contextlib.suppress(TutorError):  # a take that holds no word
        if takes:
            lessons.from_takes(editor, name, takes, lambda _: None, Spelling(name, "en"))
        else:
            lessons.from_spelling(editor, name, Spelling(name, "en"), lambda _: None)
