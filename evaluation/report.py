"""Writes results.json, results.csv and report.html."""

from __future__ import annotations

import collections
import csv
import io
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .acceptance import DEFAULT, SENSITIVITIES, Curve, outcome_of
from .features import write_whole
from .studies import STUDIES

_HERE = Path(__file__).parent
_ROWS = ("acceptance", "results")
_ERRORS = ("substitutions", "deletions", "insertions")


@dataclass
class Cell:
    """One variant, test set and number of takes, over all folds."""

    folds: list[dict[str, Any]] = field(default_factory=list)
    published: str = ""

    @property
    def summary(self) -> dict[str, float]:
        rates = [fold["wer"] for fold in self.folds]
        spread = {
            "wer": np.mean(rates),
            "wer_sd": np.std(rates, ddof=len(rates) > 1),
            "wer_min": min(rates),
            "wer_max": max(rates),
        }
        counts = {name: sum(fold[name] for fold in self.folds) for name in ("words", *_ERRORS)}
        return {"folds": len(rates)} | {name: round(float(value), 2) for name, value in spread.items()} | counts


Table = dict[str, dict[str, dict[int, Cell]]]
"""By test set, variant and takes."""


def tables_of(results: dict[str, Any]) -> dict[tuple[str, str], Table]:
    """By study and front end."""
    with (_HERE / "published.csv").open(encoding="utf-8") as file:
        published = {(row["study"], row["variant"], row["test"]): row for row in csv.DictReader(file)}
    tables: dict[tuple[str, str], Table] = {}
    for row in results["results"]:
        cells = (
            tables.setdefault((row["study"], row["table"]), {})
            .setdefault(row["test"], {})
            .setdefault(row["variant"], {})
        )
        cell = cells.setdefault(row["takes"], Cell())
        cell.folds.append(row)
        if results["corpus"]["kind"] == "TIDIGITS":
            cell.published = published.get((row["study"], row["variant"], row["test"]), {}).get(str(row["takes"]), "")
    return tables


def write_outputs(results: dict[str, Any], curves: list[Curve], out: Path) -> None:
    tables = tables_of(results)
    lean = {part: [{k: v for k, v in row.items() if k != "files"} for row in results[part]] for part in _ROWS}
    write_whole(out / "results.json", json.dumps(results | lean, indent=1).encode())
    write_whole(out / "files.csv", _files_csv(results).encode("utf-8-sig", "backslashreplace"))
    write_whole(out / "results.csv", _csv(tables).encode("utf-8-sig"))
    if curves:
        write_whole(out / "acceptance.csv", _curves_csv(curves).encode("utf-8-sig"))
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    page = templates.get_template("report.jinja").render(
        results=results,
        finding=_finding(results, tables, curves),
        tables=tables,
        studies=STUDIES,
        plot=_plot,
        confusions=_confusions,
        curves=curves,
        plot_curves=_plot_curves,
    )
    write_whole(out / "report.html", page.encode(errors="backslashreplace"))


def _finding(results: dict[str, Any], tables: dict[tuple[str, str], Table], curves: list[Curve]) -> str:
    """What a robot would do, or else what the first table says, at the most takes. It follows the corpus's name."""
    curve = max(curves, key=lambda each: each.takes, default=None)
    takes = curve.takes if curve else max(results["takes"])
    taught = f"with {takes} take{'s' * (takes > 1)} a word"
    who = "the teacher" if results["same_speaker"] else "new speakers"
    if curve:
        missed, misheard, accepted = map(curve.told, ("missed", "misheard", "accepted"))
        return (
            f"{taught} from {curve.variant}, at the default sensitivity: of 100 taught words from {who} "
            f"({curve.test}), {missed} were missed, and {misheard} were obeyed as another. "
            f"Of 100 untaught words, {accepted} were obeyed."
        )
    for table in tables.values():
        for test, variants in table.items():
            if rates := {name: cells[takes].summary["wer"] for name, cells in variants.items() if takes in cells}:
                best, worst = min(rates, key=rates.__getitem__), max(rates, key=rates.__getitem__)
                rest = f" at best ({best}), and {rates[worst]:.1f}% at worst ({worst})" * (len(rates) > 1)
                return f"{taught}, {rates[best]:.1f}% of the words from {who} ({test}) were heard wrongly{rest}."
    return "no words were scored."


def _files_csv(results: dict[str, Any]) -> str:
    writer = csv.writer(text := io.StringIO())
    own = "file", "speaker", "said", "heard", "best"
    writer.writerow(["study", "front_end", "variant", "test", "takes", "fold", *own, "confidence", "start", "outcome"])
    for row in (row for part in _ROWS for row in results[part]):
        names = [*_as_text(row["study"], row["table"], row["variant"], row["test"]), row["takes"], row["fold"]]
        for file in row["files"]:
            texts = _as_text(*(file.get(name, "") for name in own))
            writer.writerow([*names, *texts, file.get("confidence"), file["start"], outcome_of(file)])
    return text.getvalue()


def _csv(tables: dict[tuple[str, str], Table]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(
        [
            "study",
            "front_end",
            "variant",
            "test",
            "takes",
            "folds",
            "wer",
            "wer_sd",
            "wer_min",
            "wer_max",
            "words",
            *_ERRORS,
            "published_wer",
        ]
    )
    for (study, front_end), table in tables.items():
        for test, variants in table.items():
            for variant, cells in variants.items():
                names = _as_text(study, front_end, variant, test)
                writer.writerows(
                    [*names, takes, *cell.summary.values(), cell.published] for takes, cell in cells.items()
                )
    return text.getvalue()


def _curves_csv(curves: list[Curve]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    rates = ("missed", "misheard", "accepted")
    writer.writerow(["front_end", "variant", "test", "takes", "taught", "untaught", "sensitivity", *rates])
    for curve in curves:
        names = [*_as_text(curve.front_end, curve.variant, curve.test), curve.takes, curve.taught, curve.untaught]
        points = np.round([SENSITIVITIES, *(getattr(curve, rate) for rate in rates)], 2).T.tolist()
        writer.writerows(names + point for point in points)
    return text.getvalue()


def _as_text(*names: str) -> list[str]:
    """A spreadsheet would take these openings for a formula."""
    return ["'" * name.startswith(("=", "+", "-", "@")) + name for name in names]


def _plot(variants: dict[str, dict[int, Cell]]) -> str:
    def draw(axes: Axes) -> None:
        for number, (name, cells) in enumerate(variants.items()):
            rates, spreads = ([cell.summary[key] for cell in cells.values()] for key in ("wer", "wer_sd"))
            marker = "os"[number // 10 % 2]
            axes.errorbar(
                list(cells), rates, spreads, marker=marker, markersize=4, capsize=2, elinewidth=0.6, label=name
            )
            axes.set_xticks(list(cells))

    return _svg("Takes a word", "Word error rate, %", draw)


def _plot_curves(curves: list[Curve]) -> str:
    def draw(axes: Axes) -> None:
        for curve in curves:
            line, name = "o-" if curve.variant == "one teacher" else "s--", f"{curve.variant}, takes: {curve.takes}"
            axes.plot(curve.accepted, curve.missed, line, markevery=[DEFAULT], label=name)
        axes.set_xlim(left=0)

    return _svg("Untaught words accepted, %", "Taught words missed, %", draw)


def _svg(across: str, up: str, draw: Callable[[Axes], None]) -> str:
    """Only our own variant names are drawn in it."""
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "wordtutor", "font.size": 9}):
        figure = Figure(figsize=(7.5, 2.8), layout="constrained")
        draw(axes := figure.add_subplot(xlabel=across, ylabel=up))
        axes.set_ylim(bottom=0)
        axes.spines[["top", "right"]].set_visible(False)
        figure.legend(loc="outside right upper", frameon=False)
        picture = io.StringIO()
        figure.savefig(picture, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return "<svg" + picture.getvalue().split("<svg", 1)[1]


def _confusions(cell: Cell) -> tuple[list[str], collections.Counter[tuple[str, str]]]:
    counts: collections.Counter[tuple[str, str]] = collections.Counter()
    for fold in cell.folds:
        counts.update({(said, heard): count for said, heard, count in fold["confusions"]})
    return sorted({word for pair in counts for word in pair}), counts
