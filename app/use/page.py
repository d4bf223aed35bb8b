"""Use: the words at work on this desktop, or in a program."""

from __future__ import annotations

import functools

from PySide6.QtWidgets import QStackedWidget

from ..core.session import Session
from ..kit.parts import Page, button, row
from .actions_view import ActionsView
from .programs_view import ProgramsView
from .state import Acting


class UsePage(Page):
    def __init__(self, session: Session, acting: Acting) -> None:
        super().__init__(session)
        self.actions_view, self.programs_view = ActionsView(session, acting), ProgramsView(session)
        self._views, self._tabs = QStackedWidget(), []
        for title, view in (("When I say this, do that", self.actions_view), ("From a program", self.programs_view)):
            self._tabs.append(button(title, functools.partial(self._turn_to, self._views.addWidget(view)), "choice"))
            self._tabs[-1].setCheckable(True)
        self.fill(row(*self._tabs, None), self._views)
        self._turn_to(0)

    def _turn_to(self, chosen: int) -> None:
        self._views.setCurrentIndex(chosen)
        for at, tab in enumerate(self._tabs):
            tab.setChecked(at == chosen)
