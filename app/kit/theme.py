"""The light and dark looks."""

from __future__ import annotations

import re
from dataclasses import asdict, dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication


@dataclass(frozen=True)
class Colours:
    window: str
    side: str
    card: str
    line: str
    text: str
    muted: str
    accent: str
    on_accent: str
    tint: str
    warning: str
    warning_tint: str
    recording: str


LIGHT = Colours(
    "#f6f7f9",
    "#e9ecf1",
    "#ffffff",
    "#d3d8e0",
    "#1b2230",
    "#5a6475",
    "#2563eb",
    "#ffffff",
    "#dce7fd",
    "#92400e",
    "#fdf0d5",
    "#c62828",
)
DARK = Colours(
    "#1a1d23",
    "#14161b",
    "#242831",
    "#3a404d",
    "#e8ebf1",
    "#9fa8b8",
    "#7aa7ff",
    "#0e1422",
    "#27365a",
    "#f7c873",
    "#43361b",
    "#ff8a80",
)

_STYLE = """
QPushButton {{ background: {card}; border: 1px solid {line}; border-radius: 6px; padding: 0 14px; min-height: 40px; }}
QPushButton:hover, QToolButton:hover {{ background: {tint}; }}
QPushButton[role=primary] {{ background: {accent}; color: {on_accent}; border-color: {accent}; font-weight: 600; }}
QPushButton:checked {{ background: {recording}; color: {on_accent}; border-color: {recording}; }}
QPushButton[role=choice] {{ background: transparent; color: {muted}; }}
QPushButton[role=choice]:checked {{ background: {tint}; color: {text}; border-color: {accent}; }}
QPushButton[role=unknown] {{ background: transparent; color: {muted}; border: 1px dashed {muted}; padding: 0 6px; }}
QPushButton[role=written] {{ padding: 0 6px; }}
QPushButton[role=known] {{ background: {tint}; border-color: {accent}; padding: 0 6px; }}
QPushButton[role=asked] {{ background: {recording}; color: {on_accent}; border-color: {recording}; padding: 0 6px; }}
QPushButton:disabled {{ background: {side}; color: {muted}; border-color: {line}; }}
QToolButton {{
    border: 1px solid transparent; border-radius: 5px; padding: 0 6px; min-height: 38px; min-width: 28px;
    color: {accent}; background: transparent;
}}
QToolButton:disabled {{ color: {muted}; }}
QLineEdit {{
    background: {card}; border: 1px solid {line}; border-radius: 6px; padding: 0 10px; min-height: 40px;
    placeholder-text-color: {muted};
}}
QPlainTextEdit {{
    background: {card}; border: 1px solid {line}; border-radius: 6px; padding: 4px 6px; font-size: 11pt;
    placeholder-text-color: {muted};
}}
QToolButton:focus, QLineEdit:focus, QPlainTextEdit:focus, QTreeWidget:focus {{ border: 1px solid {accent}; }}
QPushButton:focus, QPushButton[role=choice]:focus {{ border-color: {text}; }}
QSlider, QCheckBox {{ min-height: 40px; }}
QCheckBox::indicator:unchecked, QTreeWidget::indicator:unchecked {{ border: 1px solid {muted}; border-radius: 2px; }}
QMenu::item {{ padding: 11px 20px; }}
QMenuBar {{ background: {window}; border-bottom: 1px solid {line}; }}
QMenuBar::item {{ padding: 9px 12px; background: transparent; }}
QMenu::item:selected, QMenuBar::item:selected {{ background: {tint}; }}
QLineEdit[role=word] {{ font-size: 15pt; }}
QComboBox, QDoubleSpinBox {{ padding: 0 8px; min-height: 40px; }}
QLabel[role=title] {{ font-size: 17pt; font-weight: 600; }}
QLabel[role=heading] {{ font-weight: 600; }}
QLabel[role=answer] {{ font-size: 24pt; font-weight: 600; }}
QLabel[role=guidance] {{ font-size: 12pt; }}
QLabel[role=speech] {{ font-size: 14pt; }}
QLabel[role=code] {{ font-family: monospace; background: {window}; border-radius: 6px; padding: 8px; }}
QLabel[role=muted] {{ color: {muted}; }}
QLabel[role=warning] {{ color: {warning}; }}
QFrame[role=card] {{ background: {card}; border: 1px solid {line}; border-radius: 8px; }}
QFrame[role=doubtful] {{ background: {card}; border: 1px solid {warning}; border-radius: 8px; }}
QFrame[role=bubble] {{ background: {card}; border: 2px solid {accent}; border-radius: 16px; }}
QFrame[role=status] {{ background: {side}; }}
QFrame[role=notice] {{ background: {tint}; }}
QFrame[role=problem] {{ background: {warning_tint}; }}
QListWidget[role=pages] {{ background: {side}; border: none; padding: 12px 6px; font-size: 12pt; outline: none; }}
QListWidget[role=pages] {{ min-width: 120px; max-width: 120px; }}
QListWidget[role=pages]::item {{ padding: 0 8px; height: 44px; border-radius: 6px; border: 1px solid transparent; }}
QListWidget[role=pages]::item:selected {{ background: {tint}; color: {text}; }}
QListWidget[role=pages]::item:focus {{ border-color: {accent}; }}
QTreeWidget {{ background: {card}; border: 1px solid {line}; border-radius: 6px; outline: none; }}
QTreeWidget::item {{ padding: 0 4px; height: 44px; }}
QTreeWidget::item:selected {{ background: {tint}; color: {text}; }}
QHeaderView {{ background: transparent; }}
QHeaderView::section {{
    background: transparent; color: {muted}; border: none; border-bottom: 1px solid {line}; padding: 6px 5px;
}}
QProgressBar {{ background: {side}; border: none; border-radius: 4px; max-height: 8px; }}
QProgressBar::chunk {{ background: {accent}; border-radius: 4px; }}
QScrollArea {{ border: none; }}
QScrollBar:vertical {{ background: {window}; width: 10px; }}
QScrollBar::handle:vertical {{ background: {line}; border-radius: 4px; min-height: 30px; margin-left: 2px; }}
QScrollBar::add-line:vertical, QScrollBar::sub-line:vertical {{ height: 0; }}
QScrollBar::add-page:vertical, QScrollBar::sub-page:vertical {{ background: none; }}
"""


def colours() -> Colours:
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def apply_theme(application: QApplication, choice: str, scale: float) -> None:
    """`choice` is system, light or dark. Text and controls grow by the `scale`."""
    dark = choice == "dark" or (choice == "system" and application.styleHints().colorScheme() == Qt.ColorScheme.Dark)
    chosen, role = DARK if dark else LIGHT, QPalette.ColorRole
    palette = QPalette(QColor(chosen.card), QColor(chosen.window))
    for roles, colour in (
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), chosen.text),
        ((role.Base, role.ToolTipBase), chosen.card),
        ((role.Highlight, role.Accent, role.Link), chosen.accent),
        ((role.HighlightedText,), chosen.on_accent),
        ((role.PlaceholderText,), chosen.muted),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(chosen.muted))
    application.setPalette(palette)
    sheet = f"QWidget {{ font-size: {max(10, application.font().pointSize())}pt; }}" + _STYLE.format(**asdict(chosen))
    application.setStyleSheet(re.sub(r"(\d+)(px|pt)\b", lambda size: f"{int(int(size[1]) * scale)}{size[2]}", sheet))
