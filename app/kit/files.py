"""File dialogs. They open where the last one ended, and never in the folder that the app was started from."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import QSize, QStandardPaths
from PySide6.QtGui import QIcon, QPainter
from PySide6.QtWidgets import QFileDialog, QToolButton, QWidget

AUDIO = "Audio (*.wav *.flac *.ogg *.opus *.mp3 *.aif *.aiff *.m4a *.webm *.sph);;All files (*)"
VOCABULARIES = "Vocabularies (*.vocab);;All files (*)"
COMMAND_SETS = "Commands (*.toml *.yaml *.yml)"
_last_folder: list[str] = []


def existing_files(parent: QWidget, title: str, kinds: str = "") -> list[Path]:
    return _asked(parent, title, kinds, QFileDialog.FileMode.ExistingFiles)


def existing_file(parent: QWidget, title: str, kinds: str = "") -> Path | None:
    return next(iter(_asked(parent, title, kinds, QFileDialog.FileMode.ExistingFile)), None)


def new_file(parent: QWidget, title: str, kinds: str) -> Path | None:
    """It may exist all the same: nothing offers to replace it."""
    return next(iter(_asked(parent, title, kinds, QFileDialog.FileMode.AnyFile)), None)


def folder(parent: QWidget, title: str) -> Path | None:
    return next(iter(_asked(parent, title, "", QFileDialog.FileMode.Directory)), None)


def _asked(parent: QWidget, title: str, kinds: str, mode: QFileDialog.FileMode) -> list[Path]:
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    start = next((each for each in (*_last_folder, documents) if each and Path(each).is_dir()), str(Path.home()))
    dialog = QFileDialog(parent, title, start, kinds)
    dialog.setFileMode(mode)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly, mode == QFileDialog.FileMode.Directory)
    if mode == QFileDialog.FileMode.AnyFile:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
    for name in ("backButton", "forwardButton", "toParentButton"):
        if arrow := dialog.findChild(QToolButton, name):
            _in_the_text_colour(arrow)
    chosen = list(map(Path, dialog.selectedFiles())) if dialog.exec() else []
    if chosen:
        _last_folder[:] = [str(chosen[0].parent)]
    dialog.deleteLater()
    return chosen


def _in_the_text_colour(arrow: QToolButton) -> None:
    """Qt's own are black, whatever the theme."""
    picture = arrow.icon().pixmap(QSize(32, 32))
    with QPainter(picture) as painter:
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
        painter.fillRect(picture.rect(), arrow.palette().windowText())
    arrow.setIcon(QIcon(picture))
