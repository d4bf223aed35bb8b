"""Teaching a word by its spelling."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from wordtutor import Tutor, TutorError

from ..core.events import Event
from ..core.history import Step
from ..core.session import Session
from ..core.wording import Notice, listed, quoted, tidied


class Typing:
    def __init__(self, session: Session, word: Callable[[], str]) -> None:
        """`word` gives the name that is in the box."""
        self._session, self._word = session, word
        self.chosen = False
        """Whether the page is set to this way of teaching."""
        self.busy = False
        self.changed: Event[[]] = Event()
        self._edited: dict[str, str] = {}
        """By word: the spelling that is in its box, until that is learned."""
        self._outcome = "", ""
        session.opened.subscribe(self._edited.clear)

    @property
    def spelling(self) -> str:
        """Empty if it is the name."""
        word, saved = self._word(), self._session.spellings.get(self._word())
        return self._edited.get(word, saved.text if saved and saved.text != word else "")

    @property
    def language(self) -> str:
        saved = self._session.spellings.get(word := self._word())
        return saved.language if saved and word not in self._edited else self._session.language

    @property
    def can_learn(self) -> bool:
        return bool(self._word() and self._session.languages and not self.busy)

    @property
    def guidance(self) -> str:
        if self.busy:
            return "Learning…"
        if self._session.typing_problem or not self._word():
            return self._session.typing_problem or "Type a word or a short phrase. It needs no recording."
        if self._outcome[0] == self._word():
            return self._outcome[1]
        return "Hear how it will be said, and respell it if that is wrong. Then press Enter."

    def choose(self, chosen: bool) -> None:
        self.chosen = chosen
        self.changed()

    def set_spelling(self, text: str) -> None:
        self._edited[self._word()], self._outcome = text, ("", "")
        self.changed()

    def set_language(self, code: str) -> None:
        def job(tutor: Tutor) -> Notice:
            tutor.set_language(code)
            return Notice(f"Words are now typed in {self._session.languages[code]}.")

        self._session.language = code
        self.set_spelling(self.spelling)
        self._session.change(Step("choosing the language"), job)

    def say(self) -> None:
        text, language = tidied(self.spelling) or self._word(), self.language
        self._session.with_tutor(lambda tutor: tutor.pronounce(text, language), self._session.sound.play)

    def learn(self, several: Sequence[str] = ()) -> None:
        """The word in the box, or else `several`, each as it is written."""
        word, text, language, outcome = self._word(), tidied(self.spelling) or self._word(), self.language, list[str]()

        def job(tutor: Tutor) -> Notice:
            if several:
                tutor.type_untaught(several, language)
                return Notice(f"Learned {listed(several)} from their spellings.")
            tutor.teach_typed(word, language, text)
            if not tutor.spellings[word].fits:
                outcome.append(f"That does not sound like the takes of {quoted(word)}, so it does not count.")
                return Notice(f"Kept the spelling of {quoted(word)}.")
            advice = [each.message for each in tutor.check(word).advice if each.take is None]
            outcome.extend(
                [f"I know {quoted(word)} now.", *(advice or ["Try it under Listen, or type the next word."])]
            )
            return Notice(f"Learned {quoted(word)} from its spelling.")

        def ended() -> None:
            self.busy, self._outcome = False, (word, " ".join(outcome)) if outcome else ("", "")
            self.changed()

        def failed(error: TutorError) -> None:
            self._session.report(error)
            ended()

        if self.can_learn:
            self.busy = True
            self._session.change(Step(f"typing {quoted(word)}"), job, ended, failed)
            # By then the session shows the spelling that was saved.
            self._session.worker.run(lambda: None, lambda _: outcome and self._edited.pop(word, None))
            self.changed()
