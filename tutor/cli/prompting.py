"""Records a lesson from the microphone, telling the tutor what to say."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from ..api import Tutor
from ..audio.cutter import TakeCutter
from ..audio.microphone import Microphone
from ..audio.recording import Audio
from ..learning.errors import TutorError
from ..results import TeachReport
from .common import say

_PATIENCE_SECONDS = 20
SENTENCE_PAUSE_SECONDS = 0.8
_SPARE_SOUNDS, _SPARE_SENTENCES = 15, 3


def _sounds(microphone: Microphone, cutter: TakeCutter) -> Iterator[Audio]:
    waited = 0.0
    while waited <= _PATIENCE_SECONDS:
        chunk = microphone.read()
        waited += len(chunk) / microphone.rate
        for sound in cutter.feed(chunk):
            waited = 0.0
            yield sound
    raise TutorError(f"heard no word on {microphone.device.name!r} for {_PATIENCE_SECONDS} s; is it muted?")


def record_takes(tutor: Tutor, word: str, count: int, device: str | None, takes: list[Audio]) -> None:
    """Keeps `takes` up to date, so that they outlive a failing device. Other sounds in the room are passed over."""
    with Microphone(device) as microphone:
        say(f"Say “{word}” {count} time{'s' * (count > 1)}, with a short pause after each.")
        heard: list[Audio] = []
        for sound in _sounds(microphone, TakeCutter(microphone.rate)):
            heard.append(sound)
            matching = tutor.matching_takes(heard)
            # Among several sounds, one that nothing matches is no more the word than the others are.
            takes[:] = [heard[at] for at in matching] if len(matching) > 1 or len(heard) == 1 else []
            say(f"  take {len(matching)}" if len(heard) - 1 in matching else "  (unlike what came before)")
            if len(takes) >= count:
                return
            if len(heard) >= count + _SPARE_SOUNDS:
                raise TutorError(f"heard {len(heard)} sounds, but no word {count} times; is other talk too loud?")


def learn_from_talk(tutor: Tutor, word: str, count: int, device: str | None) -> TeachReport:
    """Asks for further sentences for as long as they leave the word in doubt."""
    with Microphone(device) as microphone:
        say(f"Say {count} different sentences with “{word}” in them, with a pause after each.")
        sentences: list[Audio] = []
        sounds = _sounds(microphone, TakeCutter(microphone.rate, SENTENCE_PAUSE_SECONDS))
        while True:
            try:
                sentences.append(next(sounds))
            except TutorError:
                if 2 <= len(sentences) < count:  # what was said so far may be enough
                    say_report(tutor.teach_from_sentences(word, sentences))
                raise
            say(f"  sentence {len(sentences)}")
            if len(sentences) >= count:
                try:
                    return tutor.teach_from_sentences(word, sentences)
                except TutorError as error:
                    if len(sentences) >= count + _SPARE_SENTENCES:
                        raise
                    say(f"Not yet: {error}. Say one more.")


def say_report(report: TeachReport, files: Sequence[Path] = ()) -> None:
    """`files` made the word's last takes, one each."""
    used, names = report.takes - len(report.left_out), dict(enumerate(map(str, files), report.takes - len(files)))
    click.echo(f"Learned “{report.word}” from {used} take{'s' * (used > 1)}.")
    for at in report.sentences:
        if at not in report.left_out:
            click.echo("  {}: {:.2f} to {:.2f} s".format(names.get(at, f"sentence {at + 1}"), *report.spans[at]))
    for advice in report.warnings:
        say(f"{names[advice.take]}: {advice.message}" if advice.take in names else advice.message)
    if report.another_take_would_help:
        say("Another take would help.")
