"""Learns a room: ignores whatever comes near to a word in sound that holds none."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .audio.recording import Recording
from .editing import ignoring
from .editing.editor import Editor
from .hearing.recognizer import Recognizer
from .hearing.segment import Segment
from .learning.decoding.surroundings import stands_alone
from .learning.decoding.thresholds import threshold_for
from .learning.errors import TutorError
from .learning.features.utterance import Extractor
from .listening.listener import Listener
from .results import Detection, RoomReport
from .takes.sameness import BARS
from .takes.take import Take, saved_take
from .vocabulary.lexicon import Lexicon
from .vocabulary.take_keys import key_of

_LEAST_SECONDS = 20
_CHECKED_SHARE = 0.25
# So much more sensitive a listener finds what came near: at the default, all from a confidence of 0.12.
_NEARLY = 0.3
_MARGIN_SECONDS, _AROUND_SECONDS = 0.3, 1.0
# A sound that comes again, as a chime does, fits the first of its kind this much better than any word, a frame.
_COVERED = 1.0


def learn(editor: Editor, sound: Recording, sensitivity: float) -> RoomReport:
    before = editor.current()
    if not before.words:
        raise TutorError("the vocabulary has no words yet; teach them before learning the room")
    if (seconds := len(sound.samples) / sound.rate) < _LEAST_SECONDS:
        raise TutorError(f"learning a room takes {_LEAST_SECONDS} s of sound or more; {sound.label} has {seconds:.1f}")
    cut = round((1 - _CHECKED_SHARE) * len(sound.samples))
    learned_from, checked = (replace(sound, samples=part) for part in (sound.samples[:cut], sound.samples[cut:]))
    plain = _ignore_near(editor, before, learned_from, sensitivity)
    after = editor.current()
    new = tuple(ignoring.described(after, each) for each in after.ignored if each.key not in before.by_key)
    alarms = [len(_heard(lexicon, editor.extractor(lexicon), checked, sensitivity)) for lexicon in (before, after)]
    return RoomReport(new, tuple(plain), round(len(checked.samples) / sound.rate, 1), *alarms)


def _ignore_near(editor: Editor, before: Lexicon, learned_from: Recording, sensitivity: float) -> list[Detection]:
    """Returns what it passed over as plainly a word."""
    extractor = editor.extractor(before)
    near = _heard(before, extractor, learned_from, min(1.0, sensitivity + _NEARLY))
    likeliest = sorted(near, key=lambda found: -found.confidence)[: ignoring.MOST_IGNORED]
    excerpts = {found: _excerpt(learned_from, found, extractor) for found in likeliest}

    commands = [f for f in excerpts if f.confidence >= threshold_for(0.5) and _stands_alone(learned_from, f, extractor)]

    def is_plain(found: Detection) -> bool:
        """Another person's command is far less like the takes, and to ignore it would make the robot deaf to them."""
        bar = BARS.doubtful if found in commands else None
        return ignoring.word_of(before, excerpts[found][1], editor.cache.take, bar) is not None

    plain = [found for found in near if found in excerpts and is_plain(found)]
    spared = {*plain, *(f for f in excerpts for each in commands if each in plain and _adjoin(f, each))}
    takes = [take for found, (_, take) in excerpts.items() if found not in spared]

    def edit(lexicon: Lexicon, unused_keys: Iterator[int]) -> Lexicon:
        for take in takes:
            if len(lexicon.ignored) < ignoring.MOST_IGNORED and not _is_covered(lexicon, take):
                lexicon = ignoring.with_ignored(lexicon, unused_keys, [take.key], editor.cache.take)
        return lexicon

    editor.change(edit, [recording for recording, _ in excerpts.values()], takes)
    return plain


def _heard(lexicon: Lexicon, extractor: Extractor, sound: Recording, sensitivity: float) -> list[Detection]:
    listener = Listener(lambda: Recognizer(lexicon, extractor), sound.rate, sensitivity=sensitivity)
    return listener.feed(sound.samples) + listener.flush()


def _excerpt(sound: Recording, found: Detection, extractor: Extractor) -> tuple[Recording, Take]:
    """Only this much of the room's sound is saved."""
    start = max(0.0, found.start - _MARGIN_SECONDS)
    first, last = (round(seconds * sound.rate) for seconds in (start, found.end + _MARGIN_SECONDS))
    excerpt = replace(sound, samples=sound.samples[first:last].copy())
    end = min(found.end - start, len(excerpt.samples) / sound.rate)
    return excerpt, saved_take(key_of(excerpt.digest, (found.start - start, end)), excerpt, extractor)


def _adjoin(one: Detection, other: Detection) -> bool:
    """A word's faint edge may come near to another word by itself."""
    return one.start - _MARGIN_SECONDS < other.end and other.start - _MARGIN_SECONDS < one.end


def _stands_alone(sound: Recording, found: Detection, extractor: Extractor) -> bool:
    start = max(0.0, found.start - _AROUND_SECONDS)
    first, last = (round(seconds * sound.rate) for seconds in (start, found.end + _AROUND_SECONDS))
    around = Segment.of_clip(replace(sound, samples=sound.samples[first:last]).resampled(), extractor)
    first, last = (around.frame_at(at - start) for at in (found.start, found.end))
    return stands_alone(around.foreground, first, last, around.step)


def _is_covered(lexicon: Lexicon, take: Take) -> bool:
    said = take.utterance
    if not (lexicon.ignored and lexicon.words):
        return False
    words, ignored = np.split(lexicon.search_bank.word_scores(said.frames), [len(lexicon.words)])
    return bool(ignored.max() - words.max() > _COVERED * (said.stop - said.start))
