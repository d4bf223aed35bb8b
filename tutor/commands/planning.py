"""Decides how a command set is heard: by the decoder, which reads what is written, or by the word models."""

from __future__ import annotations

import functools
import logging
import math
import statistics
import threading
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..audio.synthesiser import ENGLISH
from ..hearing.recognizer import Recognizer
from ..learning.errors import TutorError
from ..learning.features.reader import Reader
from ..learning.networks.tokenizer import whisper_language
from ..results import Spelling
from ..sets.automaton import Automaton, Names
from ..sets.command_set import CommandSet
from ..sets.compiling import at, hint
from ..sets.dictionaries import Templates, grammar_of
from ..sets.expressions import End, Grammar, Sentence, Slot, Text
from ..sets.letters import letters_of, words_of
from ..teaching.editor import Editor
from ..teaching.sameness import NEWEST_TAKES
from ..teaching.typist import Typist
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.names import clean_name
from ..vocabulary.word import LEGIBLE_NATS, Word
from ..written.languages import is_read_well
from .intents import Intents, WordNetwork
from .voiced import Voiced

Commands = Templates | CommandSet
WAKING = "\0waking"
"""The intent under which a wake word that was taught by voice is spotted."""
MOST_TYPED, _MOST_SPOTTED = 300, 30
_MOST_KEPT, _MOST_READ = 4, 5


class Request(NamedTuple):
    """What is to be heard."""

    grammar: Grammar
    always: frozenset[str] = frozenset()
    wake_word: str | None = None
    several: frozenset[str] = frozenset()
    """The intents of which one utterance may hold a row."""


@dataclass(frozen=True, eq=False)
class Plan:
    request: Request
    vocabulary: Lexicon
    intents: Intents
    """All that the word models hear. Beside the decoder, that is what must not wait for it, and the `voiced` words."""
    reader: Reader | None = None
    automaton: Automaton | None = None
    """What the decoder searches, if it does."""
    urgent: Automaton | None = None
    """The same, of the intents that are always heard."""
    voiced: Voiced = field(default_factory=Voiced)
    awaits_decoder: bool = False


class Planner:
    """Any thread may call it. While a listener runs it is `hurried`, and raises `StillTyping` after each new word."""

    def __init__(self, editor: Editor, typist: Typist) -> None:
        self._editor, self._typist, self._lock = editor, typist, threading.RLock()
        self._plans: dict[Request, Plan] = {}
        self._regret = functools.lru_cache(4096)(self._regret_in)
        self._dictionary: tuple[str, Lexicon, Grammar] | None = None

    def grammar_of(self, commands: Commands) -> Grammar:
        if isinstance(commands, CommandSet):
            return commands._grammar
        text = repr(dict(commands)) if isinstance(commands, Mapping) else ""
        lexicon, last = self._editor.current(), self._dictionary
        if not last or last[:2] != (text, lexicon):
            last = self._dictionary = text, lexicon, grammar_of(commands, lexicon)
        return last[2]

    def request(
        self, grammar: Grammar, always: Iterable[str] = (), wake_word: str | None = None, several: Iterable[str] = ()
    ) -> Request:
        """Raises TutorError if the set names what neither it nor the vocabulary has."""
        lexicon = self._editor.current()
        for leaf, sentence in grammar.leaves.items():
            if isinstance(leaf, Slot) and not leaf.values and leaf.group not in lexicon.groups:
                close = hint(leaf.group, [*lexicon.groups, *grammar.list_names])
                raise TutorError(f"{sentence.where}there is no list or group {leaf.group!r}{close}")
        with at(*grammar.places_of("wake_word"), label="wake_word"):
            if wake_word is not None:
                wake_word = lexicon.named(wake_word).name if grammar.only_taught else clean_name(wake_word)
        with at(*grammar.places_of("always")):
            return Request(grammar, _checked_always(always, grammar), wake_word, frozenset(several))

    def plan(self, request: Request, old: Plan | None = None, hurried: bool = False) -> Plan:
        """For the vocabulary as it is now."""
        lexicon = self._editor.current()
        if old and self._is_current(old, request, lexicon):  # each block asks, and must not wait for another's planning
            return old
        with self._lock:
            if not (plan := self._plans.get(request)) or not self._is_current(plan, request, lexicon):
                plan = self._made(request, lexicon, old or plan, hurried)
                self._plans = dict(list(self._plans.items())[-_MOST_KEPT:]) | {request: plan}
            return plan

    def following(self, plan: Plan, request: Request) -> Plan:
        """A robot must not go deaf, so if there can be no new plan it is the old one."""
        try:
            return self.plan(request, plan, hurried=True)
        except TutorError as error:
            logging.getLogger("wordtutor").warning("%s. The commands from before are still in use.", error)
            return replace(plan, vocabulary=self._editor.current(), awaits_decoder=False)

    def _is_current(self, plan: Plan, request: Request, lexicon: Lexicon) -> bool:
        has_arrived = plan.awaits_decoder and self._editor.reader(lexicon, written=True)
        return plan.request == request and plan.vocabulary is lexicon and not has_arrived

    def recognizer(self, plan: Plan, sensitivity: float = 0.5) -> Recognizer:
        """Of the words that the models hear."""
        lexicon, take = plan.intents.lexicon, self._typist.take
        ears, reader = self._editor.ears(lexicon), self._editor.reader(lexicon)
        return Recognizer(
            lexicon, ears, sensitivity, lambda key: take(key).utterance, reader, lambda key: take(key).contour()
        )

    def _made(self, request: Request, lexicon: Lexicon, old: Plan | None, hurried: bool) -> Plan:
        grammar, always, wake_word, _ = request
        names = _names_in(grammar, lexicon) if lexicon.words else []
        taught = [lexicon.by_name[name] for name in names if name in lexicon.ways]
        spelled = (word.spelling.language for word in taught if word.spelling and grammar.only_taught)
        language = grammar.language or next(spelled, None) or lexicon.language or ENGLISH
        is_too_large = not grammar.only_taught and len(names) - len(taught) > MOST_TYPED
        suits_the_decoder = is_read_well(language) and (
            is_too_large or self._is_mostly_written(grammar, names, lexicon, language)
        )
        if suits_the_decoder and (reader := self._editor.reader(lexicon, written=True)):
            return self._for_the_decoder(request, lexicon, reader, language, old, hurried)
        network = WordNetwork(grammar, lexicon.ways)
        words = [] if grammar.only_taught else [*network.words, *filter(None, [wake_word])]
        if (lacking := sum(word not in lexicon.ways for word in words)) > MOST_TYPED:
            why = "without the decoder, which `wordtutor download` fetches," if is_read_well(language) else "here"
            raise TutorError(f"{why} a set is heard by typing its words, and may have {MOST_TYPED}; this has {lacking}")
        if lacking and suits_the_decoder:
            _say_what_the_decoder_brings()
        # A set that is all taught, and names no language of its own, may only name its words and not spell them.
        also_taught = bool(lacking) or not is_read_well(language)
        heard = self._typist.completed(lexicon, words, language, hurried, also_taught)
        return Plan(request, lexicon, Intents.of(heard, network, always, wake_word), awaits_decoder=suits_the_decoder)

    def _is_mostly_written(self, grammar: Grammar, names: list[str], lexicon: Lexicon, language: str) -> bool:
        """By its templates' own words. In a set, one with takes counts as written if the decoder reads them so."""
        fixed = [word for leaf in grammar.leaves if isinstance(leaf, Text) for word in _names_of(leaf, lexicon)]
        words = (
            [name for name in names if name in lexicon.ways]
            if grammar.only_taught
            else list(dict.fromkeys(fixed or names))
        )
        voiced = [
            name for name in words if name in lexicon.ways and not _is_written(lexicon.by_name[name], lexicon, language)
        ]
        if 2 * len(voiced) <= len(words):
            return bool(words) or not grammar.only_taught
        if grammar.only_taught or not self._editor.reader(lexicon, written=True):
            return False
        regrets = [max(self._regrets(lexicon, language, name, name), default=math.inf) for name in voiced[:_MOST_READ]]
        return statistics.median(regrets) < LEGIBLE_NATS

    def _regrets(self, lexicon: Lexicon, language: str, name: str, text: str) -> list[float]:
        found = (self._regret(take, text, language) for take in lexicon.by_name[name].newest(NEWEST_TAKES))
        return [regret for regret in found if regret is not None]

    def _regret_in(self, take: str, text: str, language: str) -> float | None:
        try:
            return self._editor.regret_of(Spelling(text, language), [self._editor.shelf.take(take)])
        except TutorError:  # a take that is damaged or just removed must not stop the hearing
            return None

    def _for_the_decoder(
        self, request: Request, lexicon: Lexicon, reader: Reader, language: str, old: Plan | None, hurried: bool
    ) -> Plan:
        grammar, always, wake_word, several = request
        spelled = ((name, word.spelling) for name, word in lexicon.by_name.items() if word.is_spelled)
        spellings = {name: each.text for name, each in spelled if each and each.text != name}
        spellings |= {name: _spelled_out(name) for name in lexicon.ways if not letters_of(spellings.get(name, name))}
        grouped = {
            name for leaf in grammar.leaves if isinstance(leaf, Slot) for name in lexicon.members.get(leaf.group, ())
        }
        used = (name for name in lexicon.ways if name in grouped or grammar.words.issuperset(words_of(name)))
        voiced = {
            name: spellings.get(name, name)
            for name in used
            if not _is_only_written(lexicon.by_name[name], lexicon, language)
        }
        names = Names(lexicon.members, spellings, frozenset(lexicon.ways) if grammar.only_taught else None)
        by_voice = wake_word in lexicon.ways and not _is_written(lexicon.by_name[str(wake_word)], lexicon, language)
        automaton = Automaton(grammar, language, names, None if by_voice else wake_word, several)
        if old and old.automaton and old.automaton.made_of == automaton.made_of:
            automaton = old.automaton
        sentences = [each for each in grammar.sentences if each.end.intent in always]
        urgent = Automaton(Grammar(sentences), language, names) if always else None
        sentences = sentences + [Sentence(Text(str(wake_word), True), End(WAKING))] * by_voice
        network = WordNetwork(Grammar(sentences), lexicon.ways)
        spotted, typed = (
            _only_those_of(network, lexicon, voiced),
            [] if grammar.only_taught else network.words[:_MOST_SPOTTED],
        )
        try:
            spotted = self._typist.completed(spotted, typed, language, hurried)
        except TutorError as error:
            logging.getLogger("wordtutor").warning("What is always heard now waits for a pause, because %s.", error)
        intents = Intents.of(spotted, network, always.union([WAKING] * by_voice))
        regrets = functools.partial(self._regrets, lexicon, language)
        return Plan(request, lexicon, intents, reader, automaton, urgent, Voiced(voiced, regrets))


def _only_those_of(network: WordNetwork, lexicon: Lexicon, others: Iterable[str]) -> Lexicon:
    """So that spotting its words costs the same in any vocabulary."""
    groups = {term.group.partition(":")[0] for term in network.terms}
    wanted = {*others, *network.words, *(word for group in groups for word in lexicon.members.get(group, ()))}
    return lexicon.without(each for each in lexicon.entries if not wanted or (each.name and each.name not in wanted))


def _names_in(grammar: Grammar, lexicon: Lexicon) -> list[str]:
    """Of all its words and values."""
    names = list[str]()
    for leaf in grammar.leaves:
        if isinstance(leaf, Text):
            names += _names_of(leaf, lexicon)
        elif isinstance(leaf, Slot):
            names += [*lexicon.members.get(leaf.group, ()), *(leaf.values.texts if leaf.values else ())]
    return list(dict.fromkeys(names))


def _names_of(leaf: Text, lexicon: Lexicon) -> list[str]:
    return [leaf.text] if leaf.is_name or leaf.text in lexicon.ways else leaf.text.split(" ")


def _spelled_out(name: str) -> str:
    """For a name with no letters, such as an emoji."""
    return " ".join(unicodedata.name(character, "sign") for character in name).lower()


def _is_only_written(word: Word, lexicon: Lexicon, language: str) -> bool:
    return word.is_only_typed and _is_written(word, lexicon, language)


def _is_written(word: Word, lexicon: Lexicon, language: str) -> bool:
    """Whether its spelling says all that there is to know of its sound."""
    if not word.spelling or not word.is_spelled or len(lexicon.ways[word.name]) > 1:
        return False
    own, wanted = (whisper_language(each.lower().replace("_", "-")) for each in (word.spelling.language, language))
    return own == wanted and (word.is_only_typed or word.is_legible)


def _checked_always(always: Iterable[str], grammar: Grammar) -> frozenset[str]:
    if isinstance(always, str) or not isinstance(always, Iterable):
        raise TutorError(f"always must be a list of intents' names; got {always!r}")
    names, intents = list(always), {each.end.intent for each in grammar.sentences}
    if strays := [name for name in names if not isinstance(name, str) or name not in intents]:
        raise TutorError(f"always names {strays[0]!r}, which is not one of the intents")
    return frozenset(map(str, names))


@functools.cache
def _say_what_the_decoder_brings() -> None:
    logging.getLogger("wordtutor").warning(
        "Typing the set's words, at half a second each. With the decoder, which `wordtutor download` fetches, a set is "
        "heard at once, may be of any size, and is missed far less."
    )
