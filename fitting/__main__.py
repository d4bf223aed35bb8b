"""The one command that rebuilds the assets."""

from __future__ import annotations

import logging
import tempfile
from pathlib import Path

import click
from threadpoolctl import threadpool_limits

from ..learning.errors import TutorError
from .steps import STEPS, Steps
from .words.corpora import SAID_ALONE

_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)


@click.command()
@click.argument("speech", type=_FOLDER)
@click.option("--only", type=click.Choice(STEPS), multiple=True, help="Run just this step. May be repeated.")
@click.option("--work", type=_FOLDER, help="Keep the scenes and trials here, and use those that are here already.")
@click.option("--without", type=click.Choice(list(SAID_ALONE)), multiple=True, help="Fit the confidence without it.")
@click.option("--plot", type=click.Path(path_type=Path), help="Also draw the Gompertz fit into this image.")
@click.option(
    "--whisper",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="The model.safetensors of openai/whisper-base, for the verifier's step.",
)
def main(
    speech: Path,
    only: tuple[str, ...],
    work: Path | None,
    without: tuple[str, ...],
    plot: Path | None,
    whisper: Path | None,
) -> None:
    """Rebuild the package's assets in place from SPEECH, the folder of corpora that docs/figures.md describes."""
    if "verifier" in (only or STEPS) and not whisper:  # now, and not after the hour that the steps before it take
        raise click.UsageError("the verifier's step trains on Whisper's own weights; give --whisper FILE")
    logging.basicConfig(format="%(message)s")
    logging.getLogger("wordtutor").setLevel(logging.INFO)
    with threadpool_limits(1), tempfile.TemporaryDirectory() as scratch:
        steps = Steps(speech, work or Path(scratch), plot, without, whisper)
        for name in (name for name in STEPS if name in (only or STEPS)):
            click.echo(f"Fitting: {name}", err=True)
            try:
                getattr(steps, name)()
            except TutorError as error:
                raise click.ClickException(str(error)) from error
            except ModuleNotFoundError as error:
                raise click.ClickException(f"this step needs {error.name}: pip install -e '.[fitting]'") from error


if __name__ == "__main__":
    main()
