"""The one command that rebuilds the assets."""

from __future__ import annotations

from pathlib import Path

import click
from threadpoolctl import threadpool_limits

from .. import assets
from ..bootstrap.generic_training import train_generic
from ..learning.errors import TutorError
from ..learning.features.frontend import SHIPPED, front_end_named
from ..vocabulary.folders import speech_in
from .calibration import fit_confidence
from .gompertz import fit_curves
from .synthetic import write_demo

# In order: each step reads what those before it wrote.
_STEPS = ("generic", "gompertz", "confidence", "demo")


def _write_generics(unlabelled: Path) -> None:
    for name in SHIPPED:
        model = train_generic(front_end_named(name), speech_in(unlabelled))
        (assets.FOLDER / f"generic-{name}.safetensors").write_bytes(model.to_bytes())


@click.command()
@click.argument("speech", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", type=click.Choice(_STEPS), multiple=True, help="Run just this step. May be repeated.")
@click.option("--plot", type=click.Path(path_type=Path), help="Also draw the Gompertz fit into this image.")
def main(speech: Path, only: tuple[str, ...], plot: Path | None) -> None:
    """Rebuild the package's assets in place from SPEECH, the folder of corpora that docs/figures.md describes."""
    threadpool_limits(1)
    steps = {
        "generic": lambda: _write_generics(speech / "unlabelled"),
        "gompertz": lambda: fit_curves(speech / "commands", assets.FOLDER / "gompertz.json", plot),
        "confidence": lambda: fit_confidence(speech / "unlabelled", assets.FOLDER / "confidence.json"),
        "demo": lambda: write_demo(assets.FOLDER / "demo"),
    }
    for name in _STEPS:
        if name in (only or _STEPS):
            click.echo(f"Fitting: {name}", err=True)
            try:
                steps[name]()
            except TutorError as error:
                raise click.ClickException(str(error)) from error


if __name__ == "__main__":
    main()
