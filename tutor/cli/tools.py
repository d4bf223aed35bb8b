"""The window, the demo, getting the verifier, and building a generic model."""

from __future__ import annotations

import contextlib
import functools
import os
import sys
from pathlib import Path
from typing import Any

import click

from ..api import Tutor
from ..demo import HEARD, demo_takes
from ..learning.errors import TutorError
from ..learning.features.frontend import front_end_named
from ..storage.folders import speech_in
from ..verifier.download import download_verifier
from ..verifier.published import MODEL
from .common import PATH, say, verifier_choice, verifier_options


def has_display() -> bool:
    return sys.platform != "linux" or any(
        os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    )


@click.command()
@click.option("--vocab", type=PATH, help="The vocabulary file. [default: the one last open]")
@verifier_options
def app(vocab: Path | None) -> None:
    """Open the window."""
    if not has_display():
        raise TutorError("there is no display; run from a desktop or with `ssh -X`. The other commands need none")
    from ..app.launch import launch

    sys.exit(launch(vocab, verifier_choice()))


@click.command()
@verifier_options
def demo() -> None:
    """Teach five words in synthetic voices, then hear them in another. Nothing is saved."""
    tutor = Tutor(verifier=verifier_choice())
    for word, takes in demo_takes().items():
        report = tutor.teach(word, takes)
        click.echo(
            f"Learned “{word}” from {report.takes} synthetic takes: "
            f"kept {len(report.kept_states)} generic states, made {report.states} left-to-right ones."
        )
    click.echo("\nA voice that did not teach says:")
    for file in sorted(HEARD.glob("*.flac"), key=lambda file: ("-" in file.stem, file.stem)):
        if "-" in file.stem:
            heard = ", ".join(f"{d.word} ({d.start:.2f}–{d.end:.2f} s)" for d in tutor.transcribe(file))
        else:
            found = tutor.recognize(file)
            heard = f"{found.word} ({found.confidence:.0%} sure)" if found.word else "no word that I know"
        click.echo(f"  {file.stem.replace('-', ' '):17} heard {heard}")
    click.echo("\nTeach your own: wordtutor teach WORD FILE...   (wordtutor --help lists the rest)")


@click.command()
@click.option("--from", "source", type=PATH, help="A folder that already holds the model, or a verifier's file.")
@click.option("--to", "folder", type=PATH, help="[default: $WORDTUTOR_VERIFIER, or your data folder]")
def download(source: Path | None, folder: Path | None) -> None:
    """Get the verifier, which halves the words missed from other people, and print where its file is.

    It fetches 290 MB of openai/whisper-base from huggingface.co, once, and keeps that file of 22 MB and, for
    spelled words, a decoder of 56 MB beside it. Copy them to a robot that has no network.
    """
    with contextlib.ExitStack() as stack:

        @functools.cache
        def bar() -> Any:
            label = f"Downloading {MODEL} for the verifier, once (290 MB)"
            return stack.enter_context(click.progressbar(length=100, label=label, file=sys.stderr))

        def show(stage: str, share: float) -> None:
            if stage == "download":
                bar().update(round(100 * share) - bar().pos)

        path = download_verifier(folder, source=source, progress=show)
    click.echo(path)


@click.command()
@click.argument("speech", type=PATH)
@click.option("--out", type=PATH, required=True, help="The file to write.")
@click.option("--front-end", default="embedding", show_default=True)
@click.option("--states", type=click.IntRange(4, 256), default=40, show_default=True)
def generic(speech: Path, out: Path, front_end: str, states: int) -> None:
    """Train a generic model on SPEECH, a folder of any talk by many people, one to a file."""
    from ..bootstrap.generic_training import train_generic

    if out.is_dir() or not out.parent.is_dir():
        raise TutorError(f"--out must name a file in a folder that exists; got {out}")
    if out.exists() and out.suffix != ".safetensors":
        raise TutorError(f"{out} exists, and only a .safetensors file is overwritten")
    chosen, recordings = front_end_named(front_end), speech_in(speech)
    say("Training. Half an hour of speech takes about a minute.")
    model = train_generic(chosen, recordings, states)
    try:
        out.write_bytes(model.to_bytes())
    except OSError as error:
        raise TutorError(f"cannot write {out}: {error.strerror}") from error
    click.echo(f"Wrote {out}. Use it with: wordtutor teach --generic {out} --vocab NEW_FILE ...")
