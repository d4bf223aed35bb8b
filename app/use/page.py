"""Use: the words at work on this desktop, or in a program."""

from __future__ import annotations

from ..core.session import Session
from ..kit.parts import Page, Tabs, row
from .actions_view import ActionsView
from .programs_view import ProgramsView
from .state import Acting


class UsePage(Page):
    def __init__(self, session: Session, acting: Acting) -> None:
        super().__init__(session)
        self.actions_view, self.programs_view = ActionsView(session, acting), ProgramsView(session)
        self.tabs = Tabs({"When I say this, do that": self.actions_view, "From a program": self.programs_view})
        self.fill(row(*self.tabs.buttons, None), self.tabs.views)
