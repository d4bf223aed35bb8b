"""Makes each change to a lexicon, and keeps its file in step across threads and processes."""

from __future__ import annotations

import contextlib
import dataclasses
import itertools
import json
import logging
import threading
import weakref
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ..audio.recording import Recording
from ..hearing.recognizer import Recognizer
from ..learning.errors import TutorError
from ..learning.features.reader import Reader
from ..learning.features.utterance import Extractor, Utterance
from ..learning.models.generic import GenericModel, shipped_generic
from ..learning.settings import Settings
from ..results import Spelling
from ..storage.database import Database, Meta
from ..storage.rows import Row, revision_after
from ..takes.cache import TakeCache
from ..takes.spelling import own_regret, unread
from ..takes.take import Take, TakeOf
from ..teaching import pipeline
from ..verifier.files import Choice, VerifierSource
from ..vocabulary.groups import saved_groups
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.take_keys import digest_of
from ..vocabulary.word import Word
from . import checkpoints
from .catching_up import Behind, CatchingUp
from .checkpoints import Checkpoint
from .upgrade import as_taught, relearned, with_carried_over

# An upgrade reports and saves after this many words, so that one that is killed loses little.
_UPGRADE_BATCH = 20
_UNREADABLE = (KeyError, ValueError, TypeError, IndexError, OverflowError, AttributeError)


class Editor:
    def __init__(
        self,
        path: Path | None,
        front_end: str | None,
        settings: Settings | None,
        generic: GenericModel | None,
        verifier: Choice,
    ) -> None:
        """The front end and the generic model are for a new file. `settings` also replace those of an old one."""
        if generic and front_end not in (None, generic.front_end.name):
            raise TutorError(f"the generic model is for the front end {generic.front_end.name!r}, not {front_end!r}")
        name = generic.front_end.name if generic else front_end or "embedding"
        if not generic and not (path and path.exists()):
            shipped_generic(name).front_end.stream()  # refuse a wrong name before making a file with it
        self._verifier, myself = VerifierSource(verifier), weakref.ref(self)
        if verifier:
            self._verifier.get()  # likewise
        self._chosen_settings: Meta = {} if settings is None else {"settings": _changes_from_default(settings)}
        own_generic: Meta = {"generic": generic.to_bytes()} if generic else {}
        self.database = Database(path, {"front_end": name, "settings": "{}", **self._chosen_settings, **own_generic})
        self._lexicon = self._empty_lexicon(front_end, settings, generic)
        self._last_whole = self._lexicon
        """The last that was read whole."""
        self._revision, self._reading, self._writing = -1, threading.RLock(), threading.RLock()
        self.cache = self._new_cache()
        self._settings, self._made_for = settings, _identity(self.database.meta())
        self._checksums: dict[int, int] = {}
        """Of the saved words that the lexicon is made of."""
        self._relearned: set[int] = set()
        """Words that were upgraded but could not be saved, as in a read-only file."""
        self._checkpoints = weakref.WeakSet[Checkpoint]()
        self._catching_up = CatchingUp(lambda: (editor := myself()) and editor._refreshed())
        self._refreshed()

    def _empty_lexicon(self, front_end: str | None, settings: Settings | None, generic: GenericModel | None) -> Lexicon:
        meta = self.database.meta()
        try:
            own = meta.get("generic")
            saved = GenericModel.from_bytes(own) if isinstance(own, bytes) else shipped_generic(str(meta["front_end"]))
            settings = settings or Settings(**json.loads(str(meta["settings"])))
        except (KeyError, ValueError, TypeError, TutorError) as error:
            raise self.database.damaged(error) from error
        if front_end not in (None, saved.front_end.name) or (generic and generic.fingerprint != saved.fingerprint):
            asked = "another generic model" if front_end in (None, saved.front_end.name) else repr(front_end)
            raise TutorError(
                f"{self.database.path} uses the front end {saved.front_end.name!r} and cannot change to {asked}; "
                "export its recordings and import them into a new vocabulary"
            )
        saved.front_end.stream()  # a missing or altered network should fail here, not at the first word
        return Lexicon(saved, settings, verifying=self._can_verify(saved))

    def _can_verify(self, generic: GenericModel) -> bool:
        return generic.front_end.verifiable and bool(self._verifier.get())

    def _new_cache(self) -> TakeCache:
        return TakeCache(self.database, self._lexicon.generic, self.extractor(self._lexicon))

    def extractor(self, lexicon: Lexicon | None = None) -> Extractor:
        """Those that go with the lexicon; by default, with the current one."""
        lexicon = lexicon or self.current()
        return Extractor(lexicon.generic.space, self._verifier.get() if lexicon.verifying else None)

    def reader(self, lexicon: Lexicon, written: bool = False) -> Reader | None:
        """It is not even loaded for a vocabulary with no spellings, unless `written` commands are to be heard."""
        return self._verifier.reader() if lexicon.verifying and (written or lexicon.has_spellings) else None

    def recognizer(self, lexicon: Lexicon, sensitivity: float, take_of: TakeOf | None = None) -> Recognizer:
        return Recognizer(
            lexicon, self.extractor(lexicon), sensitivity, take_of or self.cache.take, self.reader(lexicon)
        )

    def settled(self) -> Lexicon:
        """As `current`, once any relearning is done."""
        return self._refreshed()[0]

    def current(self) -> Lexicon:
        """The words as they are now, whoever changed them; or as they were, while they are copied in or relearned."""
        try:
            return self._refreshed(may_wait=False)[0]
        except Behind as behind:
            return behind.stand_in
        except TutorError:
            if self.database.is_being_written():
                return self._last_whole
            raise

    def _refreshed(self, may_wait: bool = True) -> tuple[Lexicon, int]:
        with self._catching_up.locked(self._reading, may_wait):
            while True:
                if self.database.follow():
                    self._revision = -1
                if not self._lexicon.verifying and self._can_verify(self._lexicon.generic):  # it has just arrived
                    self._lexicon, self._revision = replace(self._lexicon, verifying=True), -1
                    self.cache = self._new_cache()
                if self.database.revision() == self._revision or self._load_changes(may_wait):
                    self._last_whole = self._lexicon
                    return self._lexicon, self._revision

    def _has_new_front_end(self) -> bool:
        """A file that was copied over this one may have any, and other settings. If so, the old words go."""
        if (identity := _identity(self.database.meta())) == self._made_for:
            return False
        self._lexicon, self._checksums, self._relearned = self._empty_lexicon(None, self._settings, None), {}, set()
        self._made_for, self.cache = identity, self._new_cache()
        return True

    def _load_changes(self, may_wait: bool) -> bool:
        """False if it must be done again, because another process changed the file during an upgrade."""
        revision, keys, rows = self.database.changes_from(self._checksums)
        if self._has_new_front_end():
            return False
        generic, words = self._lexicon.generic, dict(self._lexicon.by_key)
        stale = [row for row in rows if row.fingerprint != generic.fingerprint]
        try:
            for row in rows:
                if row.fingerprint == generic.fingerprint:
                    words[row.key] = Word.from_bytes(row.key, row.name, row.takes, row.model, generic, row.way)
            outdated = {row.key for row in stale}
            lexicon = replace(self._lexicon, entries=tuple(words[key] for key in keys if key not in outdated))
        except _UNREADABLE as error:
            raise self.database.damaged(f"a word's model cannot be read: {error}") from error
        meta = self.database.meta()
        lexicon = replace(lexicon, language=str(meta.get("language", "")) or None)
        try:
            lexicon = replace(lexicon, groups=saved_groups(meta.get("groups", "{}")))
        except _UNREADABLE as error:
            raise self.database.damaged(f"its groups cannot be read: {error}") from error
        # The words that lack only the verifier's model go first, since the others are trained against them.
        behind: list[int | Row] = [*_unverified(lexicon), *stale]
        with self._catching_up.meanwhile(self._last_whole if stale else lexicon.quick, len(behind), may_wait):
            return self._caught_up(lexicon, behind, revision, keys)

    def _caught_up(self, lexicon: Lexicon, behind: list[int | Row], revision: int, keys: dict[int, int]) -> bool:
        reason = "for this release" if any(isinstance(old, Row) for old in behind) else "with the verifier"
        for done in range(0, len(behind), _UPGRADE_BATCH):
            logging.getLogger("wordtutor").warning("Relearning words %s: %d of %d.", reason, done + 1, len(behind))
            before = lexicon
            try:
                for old in behind[done : done + _UPGRADE_BATCH]:
                    self._catching_up.stop_if_exiting()
                    lexicon = self._upgraded(lexicon, old) if isinstance(old, Row) else self._verified(lexicon, old)
            except TutorError:
                if self.database.revision() == revision:
                    raise
                return False  # a take that it needed may just have been deleted
            changed = [word for word in lexicon.entries if word is not before.by_key.get(word.key)]
            try:
                if not self.database.commit(revision, saved := list(map(Row.of, changed)), [], [], {}):
                    return False
                revision, keys = revision + 1, keys | {row.key: row.checksum for row in saved}
            except TutorError:
                self._relearned |= {word.key for word in changed}
        if self.database.is_old():  # only now, so that a file which cannot be read whole is left as it is
            with contextlib.suppress(TutorError):  # one that is read-only is read as it is
                if not self.database.commit(revision, [], [], [], {}):
                    return False
                revision += 1
        self._lexicon, self._revision = replace(lexicon, entries=tuple(lexicon.by_key[key] for key in keys)), revision
        self._checksums = keys
        return True

    def _verified(self, lexicon: Lexicon, key: int) -> Lexicon:
        def frames_of(take: str) -> Utterance:
            try:
                return self.cache.take(take).utterance
            except TutorError as error:  # the words themselves are whole, and must not seem lost
                cure = "the file still opens with verifier=False, or --no-verifier, and that can then be forgotten"
                word = f"the word {name!r}" if (name := lexicon.by_key[key].name) else "an ignored sound"
                raise TutorError(f"{error}. The verifier needs the takes of {word}; {cure}") from error

        return pipeline.learn_for_verifier(lexicon, key, frames_of)

    def regret_of(self, spelling: Spelling, takes: Sequence[Take]) -> float | None:
        reader = self._verifier.reader() if self._lexicon.verifying else None
        return own_regret(reader, spelling, takes, self.cache.recording) if reader else None

    def _read(self, lexicon: Lexicon) -> Lexicon:
        if not (words := unread(lexicon)) or not self.reader(lexicon):
            return lexicon
        for word in words:
            assert word.spelling
            takes = [self.cache.take(word.takes[at]) for at in word.tutors_report.ways[0]]
            if (regret := self.regret_of(word.spelling, takes)) is not None:
                lexicon = lexicon.with_words([replace(word, own_regret=regret)])
        return lexicon

    def _upgraded(self, lexicon: Lexicon, row: Row) -> Lexicon:
        try:
            taught = as_taught(row)
        except _UNREADABLE as error:
            raise self._unreadable(row, error) from error
        lexicon = relearned(lexicon, row, taught, self.cache.take)
        try:
            return lexicon.with_words([with_carried_over(lexicon.by_key[row.key], row)])
        except _UNREADABLE as error:
            raise self._unreadable(row, error) from error

    def _unreadable(self, row: Row, error: Exception) -> TutorError:
        return self.database.damaged(f"the old model of {row.name!r} cannot be read: {error}")

    def change(
        self,
        edit: Callable[[Lexicon, Iterator[int]], Lexicon],
        recordings: Sequence[Recording] = (),
        takes: Sequence[Take] = (),
    ) -> Lexicon:
        """Save what `edit(lexicon, unused keys)` returns, along with the new `recordings`. `takes` are their frames.

        The file is not locked while `edit` runs. If another process changes it meanwhile, `edit` runs again.
        """
        with self._writing:
            while True:
                before, revision = self._refreshed()
                self.cache.add(recordings, takes)
                try:
                    after, waiting = edit(before, itertools.count(revision + 1)), list(self._checkpoints)
                    for key in _unverified(after):  # one that is restored may come from a tutor without the verifier
                        after = self._verified(after, key)
                    after = self._read(after)
                    dropped = (
                        self.database.whole_recordings(checkpoints.dropped_digests(before, after)) if waiting else []
                    )
                except TutorError:
                    if self.database.revision() == revision and before.verifying == self._lexicon.verifying:
                        raise
                    continue  # a take that it needed may just have been deleted, or the cache changed
                if self._saved(before, after, revision, recordings):
                    checkpoints.note_change(waiting, before, after, dropped)
                    return after

    def checkpoint(self) -> Checkpoint:
        with self._writing:
            self._checkpoints.add(made := Checkpoint(self.current()))
        return made

    def roll_back(self, checkpoint: Checkpoint) -> None:
        with self._writing:
            if not isinstance(checkpoint, Checkpoint) or checkpoint not in self._checkpoints:
                raise TutorError("roll_back takes what this tutor's checkpoint returned")
            if checkpoints.is_behind(checkpoint):
                recordings = checkpoints.kept_recordings(checkpoint)
                self.change(lambda lexicon, _: checkpoints.rolled_back(checkpoint, lexicon), recordings)

    def _saved(self, before: Lexicon, after: Lexicon, revision: int, recordings: Sequence[Recording]) -> bool:
        rows = [Row.of(w) for w in after.entries if w is not before.by_key.get(w.key) or w.key in self._relearned]
        needed = {digest_of(take) for row in rows for take in row.takes}
        recordings = [recording for recording in recordings if recording.digest in needed]
        removed = [key for key in before.by_key if key not in after.by_key]
        meta = {
            **self._chosen_settings,
            **({"groups": json.dumps(after.groups)} if after.groups != before.groups else {}),
            **({"language": after.language or ""} if after.language != before.language else {}),
        }
        with self._reading:
            if before is not self._lexicon or not self.database.commit(revision, rows, removed, recordings, meta):
                return False
            kept = {key: checksum for key, checksum in self._checksums.items() if key not in removed}
            self._checksums = kept | {row.key: row.checksum for row in rows}
            self._lexicon = self._last_whole = after
            self._revision, self._relearned = revision_after(revision, rows), set()
        return True


def _unverified(lexicon: Lexicon) -> list[int]:
    return [word.key for word in lexicon.entries if lexicon.verifying and not word.verified]


def _identity(meta: Meta) -> tuple[object, ...]:
    return meta.get("front_end"), meta.get("generic"), meta.get("settings")


def _changes_from_default(settings: Settings) -> str:
    """Only these are saved, so that a vocabulary follows a later release's better defaults."""
    default = dataclasses.asdict(Settings())
    return json.dumps({name: value for name, value in dataclasses.asdict(settings).items() if value != default[name]})
