"""Commands that go on listening."""

from __future__ import annotations

import contextlib
import dataclasses
import datetime
import io
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, cast

import click

from ..actions.actor import Actor, Deed
from ..actions.file import Actions
from ..api import Tutor
from ..audio.channels import named_channel
from ..audio.files import AudioFile
from ..audio.microphone import Microphone, required_devices
from ..audio.pcm import FORMATS, PcmDecoder
from ..audio.pipes import piped
from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..learning.sound.spectrum import RATE
from ..results import Refusal, described, described_command, described_refusal
from ..services import control_lines
from ..services.robot_ear import ECHO_SECONDS, RobotEar, Status, checked_echo
from ..sets.command_set import CommandSet
from .common import (
    PATH,
    channel_option,
    device_option,
    existing,
    grammar_option,
    intents_option,
    json_option,
    only_option,
    print_json,
    say,
    sensitivity_option,
    verifier_choice,
    verifier_options,
    vocab_option,
)


def _source_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command passes them on to `_sound`."""
    raw: dict[str, Any] = {"show_default": True, "help": "Of raw input."}
    for option in (
        click.option("--format", "coding", type=click.Choice(list(FORMATS)), default="s16", **raw),
        click.option("--channels", type=int, default=1, **raw),
        click.option("--rate", type=int, help=f"Of raw input.  [default: {RATE}]"),
        channel_option,
        device_option,
        click.argument("source", required=False, type=PATH),
    ):
        command = option(command)
    return command


@contextlib.contextmanager
def _sound(
    source: Path | None, device: str | None, channel: int | None, rate: int | None, channels: int, coding: str
) -> Iterator[tuple[int, Iterator[Array]]]:
    """The rate, and the chunks."""
    with contextlib.ExitStack() as stack:
        if source is None:
            microphone = stack.enter_context(Microphone(device, channel, reopen=True))
            rate, chunks = microphone.rate, _watched(microphone)
        elif str(source) == "-":
            stated, chunks = piped(cast(io.BufferedReader, sys.stdin.buffer), PcmDecoder.of(coding, channels))
            if stated is None and rate is None:
                chunks = _with_rate_told(chunks)
            rate = next(each for each in (stated, rate, RATE) if each is not None)
            chunks = _timed(chunks, rate)
        else:
            file = stack.enter_context(AudioFile(source))
            rate, chunks = file.rate, file.blocks()
        if source and channel is not None:
            chunks = (named_channel(chunk, channel, str(source)) for chunk in chunks)
        yield rate, chunks


def _watched(microphone: Microphone) -> Iterator[Array]:
    say(f"Listening on {microphone.device.name}. Press Ctrl+C to stop.")
    reported = 0
    for chunk in microphone:
        if microphone.overflows > reported:
            reported = microphone.overflows
            say(f"Some sound was lost because the machine fell behind ({reported} so far).")
        yield chunk


def _with_rate_told(chunks: Iterator[Array]) -> Iterator[Array]:
    say(f"Standard input has no header, so it is taken to be at {RATE} Hz. If it is not, give --rate.")
    yield from chunks


def _timed(chunks: Iterator[Array], rate: int) -> Iterator[Array]:
    """A recorder may stop by itself and call that success, as arecord does after 2 GiB of WAV."""
    samples = 0
    for chunk in chunks:
        samples += len(chunk)
        yield chunk
    say(f"The sound on standard input has ended, after {datetime.timedelta(seconds=samples // rate)}.")


@click.command()
@_source_options
@vocab_option
@verifier_options
@only_option
@grammar_option
@intents_option
@sensitivity_option
@click.option("--why", is_flag=True, help='Also print each near miss and its cause, as {"refusal": {...}}.')
@click.option(
    "--control",
    type=PATH,
    metavar="FIFO",
    help="Obey JSON lines from this named pipe, which is made if missing, or - for standard input.",
)
@click.option(
    "--echo",
    type=float,
    default=ECHO_SECONDS,
    show_default=True,
    help="Seconds of deafness after it is unmuted. 0 is for push-to-talk.",
)
def listen(
    vocab: Path,
    words: tuple[str, ...],
    grammar: str | None,
    intents: Path | None,
    sensitivity: float,
    why: bool,
    control: Path | None,
    echo: float,
    **sound: Any,
) -> None:
    """Spot taught words amid anything else, and print a JSON line for each.

    Listens to the microphone, or to SOURCE: an audio file, or - for standard input. A header there is obeyed;
    without one it is raw little-endian samples.

    With --intents, it prints a line for each whole command instead, understood or not.

    With --control, another program can mute it, teach, type, ignore and forget: {"mute": true}, {"teach": "cup"}.
    """
    if str(sound["source"]) == str(control) == "-":
        raise TutorError("standard input cannot carry both the sound and the requests; give --control a named pipe")
    if intents and (words or grammar):
        raise click.UsageError("the intents say what may be said; give them without --word and --grammar")
    commands = CommandSet.load(intents) if intents else None
    tutor = Tutor.open(vocab, verifier=verifier_choice()) if control else existing(vocab, bool(commands))
    requests, turn = control_lines.opened(control) if control else None, threading.Lock()
    options = {"words": words or None, "grammar": grammar, "sensitivity": sensitivity}
    if commands:
        tutor.command_listener(RATE, commands)  # so that it is refused, or ready, before the microphone is opened
    with contextlib.ExitStack() as stack:
        rate, chunks = stack.enter_context(_sound(**sound))
        ear = RobotEar(tutor, rate, lambda found, _: print_json(described(found)), _print_status, **options)
        ear.refused, ear.echo_seconds = _print_refusal if why else None, checked_echo(echo)
        ear.commanded = lambda command, _: print_json(described_command(command))
        if commands:
            ear.set_intents({"intents": commands})
        if requests:
            ear.tell("listening", "", "Listening.")
        check = stack.enter_context(control_lines.obeyed(requests or iter(()), ear, turn))
        try:
            with contextlib.suppress(KeyboardInterrupt):
                for chunk in chunks:
                    check()
                    with turn:
                        ear.feed(chunk)
        finally:
            with turn:
                ear.flush()
                if requests:
                    ear.cancel()
                    ear.answers.settle()
                    ear.tell("ended", "", "The sound has ended.")


def _print_refusal(refusal: Refusal) -> None:
    """Nested, as a status is."""
    print_json({"refusal": described_refusal(refusal)})


def _print_status(status: Status) -> None:
    """Nested, so that a reader who acts on `word` never takes a lesson's word for a command."""
    print_json({"status": status})


@click.command()
@_source_options
@vocab_option
@verifier_options
@click.option(
    "--actions",
    "path",
    type=PATH,
    default=Actions.default_path,
    help="The TOML file. [default: $WORDTUTOR_ACTIONS, or the one that the window keeps]",
)
@click.option("--check", is_flag=True, help="Only read the file, and print each action as JSON.")
@click.option("--why", is_flag=True, help="Also say why taught words made no command.")
@sensitivity_option
@json_option
def act(vocab: Path, path: Path, check: bool, why: bool, sensitivity: float, as_json: bool, **sound: Any) -> None:
    """When a word or a sentence is said, press keys, run a program, call a web address or play a sound.

    Listens to the microphone, or to SOURCE, as `listen` does.
    """
    if not (actions := Actions.read(path)).actions:
        raise TutorError(f"there are no actions in {path}; set some up in the window, or name a file with --actions")
    if check:
        for action in actions.actions:
            print_json(dataclasses.asdict(action) | {"url": action.shown_url, "wake_word": actions.wake_word})
        return

    def tell(deed: Deed) -> None:
        text = f"{' '.join(deed.words)}: " * bool(deed.words) + deed.message
        if as_json:
            print_json(dataclasses.asdict(deed))
        else:
            click.echo(text, err=deed.state in ("failed", "problem"))

    tutor = existing(vocab, bool(actions.intents))
    _stop_as_on_ctrl_c()
    with _sound(**sound) as (rate, chunks), contextlib.suppress(KeyboardInterrupt):
        actor = Actor(tutor, rate, path, tell, sensitivity=sensitivity, why=why)
        for chunk in chunks:
            actor.feed(chunk)
        actor.finish()


def _stop_as_on_ctrl_c() -> None:
    """When a service is stopped or a terminal closed. Otherwise a key that is being held would stay down."""
    for stop in signal.Signals:
        if stop.name in ("SIGTERM", "SIGHUP") and signal.getsignal(stop) == signal.SIG_DFL:
            signal.signal(stop, signal.default_int_handler)


@click.command()
def devices() -> None:
    """List the microphones. A star marks the default."""
    for device in required_devices():
        click.echo(f"{'*' if device.is_default else ' '} {device.index}: {device.name} ({device.rate} Hz)")
