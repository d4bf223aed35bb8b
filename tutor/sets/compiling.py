"""From a set as it is written, in the shape of Home Assistant's sentence files, to its grammar. hassil parses."""

from __future__ import annotations

import contextlib
import difflib
import itertools
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

import hassil
from hassil.parser import ParseError

from ..learning.errors import TutorError
from ..vocabulary.groups import GROUP_NAME
from ..vocabulary.names import normal_form
from .expressions import (
    NOTHING,
    SPACE,
    AnyOrder,
    Choice,
    End,
    Expression,
    Grammar,
    Repeat,
    Row,
    Sentence,
    Slot,
    Text,
    Values,
    Wildcard,
)  # fmt: skip
from .letters import letters_of
from .wording import wording_of

MOST_VALUES, MOST_CHARACTERS, MOST_IN_ANY_ORDER, MOST_DEPTH = 50_000, 20_000, 8, 50
SETTINGS = ("always", "wake_word", "wake_seconds", "pause")
WORD_LISTS = ("skip_words", "joining_words")
_BLOCK_TABLES = ("slots", "requires_context", "excludes_context")
_RANGE = re.compile(r"(-?\d+)\.\.(-?\d+)(?:,(\d+))?")
# Ours, which hassil lacks: a quoted name, any speech, and a repeat. Each is handed to it as a list of no usual name.
_OURS = re.compile(r'\\.|"((?:[^"\\]|\\.)*)"|(?<![^\s(\[|;])(\.\.\.|…)(?![^\s)\]|;])|(?<=[)\]}>"])([+*])', re.DOTALL)
_MARK = "\x01"
_CLOSERS = dict(zip("([{<", ")]}>", strict=True))
_FRACTIONS = {None: [0], "halves": [0, 5], "tenths": range(10)}


class Located(str):
    """Text that knows its file and line."""

    where = ""


class SetError(TutorError):
    """It names its place already."""

    def __init__(self, message: str, item: object = None) -> None:
        super().__init__(message)
        self.item = item
        """The template or value that is at fault."""


@contextlib.contextmanager
def at(*items: object, label: str = "") -> Iterator[None]:
    """An error within is put down to the first of the items that came from a file."""
    try:
        yield
    except SetError:
        raise
    except TutorError as error:
        raise SetError(f"{place_of(*items, label=label)}{error}", next(iter(items), None)) from None


def place_of(*items: object, label: str = "") -> str:
    where = next((item.where for item in items if isinstance(item, Located)), "")
    return "".join(f"{part}: " for part in (where, label) if part)


def compiled(written: Mapping[str, Any]) -> Grammar:
    with at(*(name for name in written if name == "language")):
        given = written.get("language")
        if not isinstance(language := "en" if given is None else given, str) or not re.fullmatch(
            r"[A-Za-z0-9_-]+", language
        ):
            raise TutorError(f"language must be a code such as 'en'; got {language!r}")
    whole, sentences = _Scope(str(language), written), list[Sentence]()
    for intent, body in _table(written, "intents").items():
        with at(intent, label=(label := f"the intent {intent!r}")):
            if not isinstance(intent, str) or not intent.strip():
                raise TutorError("its name must be some text")
            for block in _list(_checked(body, Mapping, "it must hold data"), "data", needed=True):
                texts = _list(_checked(block, Mapping, "each item of data must hold sentences"), "sentences", True)
                scope = _Scope(str(language), block, whole) if {"lists", "expansion_rules"} & block.keys() else whole
                slots, requires, excludes = (_plain(_table(block, name)) for name in _BLOCK_TABLES)
                end = End(str(intent), slots, requires, excludes, block.get("precedence", 0))
                for text in texts:
                    with at(text, intent, label=label):
                        place = place_of(text, intent, label=label)
                        sentences.append(Sentence(scope.parsed(text), end, place, str(text)))
    if not sentences:
        raise TutorError("a command set needs some intents")
    whole.check_all()
    skip_words, joining_words = ([str(word) for word in _list(written, name)] for name in WORD_LISTS)
    for word in (word for word in _list(written, "joining_words") if not letters_of(str(word))):
        with at(word, *(name for name in written if name == "joining_words")):
            raise TutorError(f"there is nothing to pronounce in the joining word {word!r}")
    return Grammar(
        sentences,
        given and str(given),
        skip_words,
        {name: _plain(value) for name, value in written.items() if name in SETTINGS},
        joining_words=joining_words,
    )


class _Scope:
    """The rules and lists that a sentence can name."""

    def __init__(self, language: str, written: Mapping[str, Any], outer: _Scope | None = None) -> None:
        self._wording, self._outer = wording_of(language), outer
        self._rule_texts: dict[str, Any] = {
            **(outer._rule_texts if outer else {}),
            **_table(written, "expansion_rules"),
        }
        self._list_texts = {normal_form(str(name)): (name, body) for name, body in _table(written, "lists").items()}
        self._rules, self._lists = dict[str, Expression](), dict[str, Values | None]()
        self._open: list[str] = []

    def check_all(self) -> None:
        """A slip in what no sentence uses yet is refused too."""
        for name in self._rule_texts:
            self._rule(name)
        for name in self._list_texts:
            self._slot(name, name)

    def parsed(self, text: object) -> Expression:
        text = _checked(text, str | int | float, "a template must be text such as 'fetch [the] {thing}'")
        if len(text := str(text)) > MOST_CHARACTERS:
            raise TutorError(f"a template may have {MOST_CHARACTERS} characters; this has {len(text)}")
        names: list[str] = []

        def marked(found: re.Match[str]) -> str:
            if found[1] is not None:
                names.append(normal_form(re.sub(r"\\(.)", r"\1", found[1])))
            return (
                f"{{{_MARK}{len(names) - 1 if found[1] is not None else found[2] or found[3]}}}"
                if found.lastindex
                else found[0]
            )

        _check_brackets(_OURS.sub(lambda found: "_" * len(found[0]), text), text)
        try:
            tree = hassil.parse_sentence(_OURS.sub(marked, normal_form(text))).expression
        except (ParseError, AssertionError) as error:
            raise TutorError(f"{text!r} is empty, or has empty brackets") from error
        return self._converted(tree, names)

    def _converted(self, tree: hassil.expression.Expression, names: list[str]) -> Expression:
        if isinstance(tree, hassil.RuleReference):
            return self._rule(tree.rule_name)
        if isinstance(tree, hassil.ListReference) and tree.list_name.startswith(_MARK):
            if (mark := tree.list_name[1:]).isdigit() and not names[int(mark)]:
                raise TutorError("there is no word within these quotes")
            return Text(names[int(mark)], True) if mark.isdigit() else Choice([Wildcard(), NOTHING])
        if isinstance(tree, hassil.ListReference):
            return self._slot(tree.list_name, "" if tree.is_capture else tree.slot_name)
        if not isinstance(tree, hassil.Group):
            return NOTHING
        if isinstance(tree, hassil.Sequence):
            return Row(self._in_a_row(tree.items, names))
        if isinstance(tree, hassil.Permutation) and len(tree.items) > MOST_IN_ANY_ORDER:
            raise TutorError(f"{MOST_IN_ANY_ORDER} parts may come in any order; here {len(tree.items)} do")
        return (Choice if isinstance(tree, hassil.Alternative) else AnyOrder)(
            [self._converted(each, names) for each in tree.items]
        )

    def _in_a_row(self, trees: Sequence[Any], names: list[str]) -> list[Expression]:
        items: list[Expression] = []
        for is_text, run in itertools.groupby(trees, lambda tree: isinstance(tree, hassil.TextChunk)):
            if is_text:  # a number, such as "twenty first", must stay in one piece
                text = "".join(chunk.original_text for chunk in run)
                said = [Text(text.strip())] if self._wording.phrases(text) else []
                items += [*[SPACE] * (text[:1] == " " or not said), *said, *[SPACE] * text.endswith(" ")]
                continue
            for tree in run:
                if (mark := getattr(tree, "list_name", "")) in (f"{_MARK}+", f"{_MARK}*") and items:
                    items.append(Choice([Repeat([items.pop()]), *[NOTHING] * mark.endswith("*")]))
                else:
                    items.append(self._converted(tree, names))
        return items

    def _rule(self, name: str) -> Expression:
        if name not in self._rule_texts:
            raise TutorError(f"there is no rule <{name}>{hint(name, self._rule_texts)}")
        if name not in self._rules:
            with self._opened(f"<{name}>"), at(self._rule_texts[name], label=f"the rule <{name}>"):
                self._rules[name] = self.parsed(self._rule_texts[name])
        return self._rules[name]

    @contextlib.contextmanager
    def _opened(self, name: str) -> Iterator[None]:
        if name in self._open or len(self._open) == MOST_DEPTH // 4:
            raise TutorError(f"{name} is made of itself, or of too many others: {' has '.join([*self._open, name])}")
        self._open.append(name)
        yield
        self._open.pop()

    def _slot(self, name: str, slot: str) -> Expression:
        if not re.fullmatch(f"{GROUP_NAME}:({GROUP_NAME})?", f"{name}:{slot}"):
            raise TutorError(
                f"{{{name}{f':{slot}' * (slot != name)}}} must be {{list}} or {{list:slot}}, with no spaces"
            )
        if found := _RANGE.fullmatch(name):
            bounds = {"from": int(found[1]), "to": int(found[2]), "step": int(found[3] or 1)}
            self._list_texts.setdefault(name, (name, {"range": bounds}))
            slot = "number" if slot == name else slot
        if name not in self._list_texts:
            return self._outer._slot(name, slot) if self._outer else Slot(slot, name)
        if name not in self._lists:
            key, body = self._list_texts[name]
            with (
                self._opened(f"{{{name}}}"),
                at(key, label=f"the list {name!r}") if not found else contextlib.nullcontext(),
            ):
                self._lists[name] = self._values(_checked(body, Mapping, "it must hold values, a range or a wildcard"))
        return Slot(slot, name, values) if (values := self._lists[name]) else Wildcard(slot)

    def _values(self, body: Mapping[str, Any]) -> Values | None:
        """None for a wildcard."""
        if "range" in body:
            numbers, multiplier = _numbers(_table(body, "range"))
            values = [number if multiplier is None else number * multiplier for number in numbers]
            return Values(
                lambda: [each for pair in zip(numbers, values, strict=True) for each in self._wording.number(*pair)]
            )
        if "values" not in body:
            if body.get("wildcard") not in (True, "yes", "on"):
                raise TutorError("it must hold values, a range or a wildcard")
            return None
        named = list(
            itertools.islice((each for item in _list(body, "values") for each in self._named(item)), MOST_VALUES + 1)
        )
        if len(named) > MOST_VALUES:
            raise _too_many_values()
        return Values(lambda: [phrase for each in named for phrase in self._wording.phrases(*each)])

    def _named(self, item: Any) -> list[tuple[str, Any, Any]]:
        """Each way of saying a value, with that value and its context."""
        with at(item, *(item if isinstance(item, Mapping) else ())):
            if not isinstance(item, Mapping):
                item = _checked(item, str | int | float, "a value must be text, a number, or hold in and out")
                texts, item = [normal_form(str(item))], {"out": item}
            elif "in" not in item or item.keys() - {"in", "out", "context", "metadata"}:
                raise TutorError(
                    f"a value may hold in, out, context and metadata, and needs the first; got {dict(item)}"
                )
            else:
                texts = [
                    normal_form(text) for text in itertools.islice(_texts(self.parsed(item["in"])), MOST_VALUES + 1)
                ]
            if len(texts) > MOST_VALUES:
                raise _too_many_values()
            if not (said := [text for text in texts if letters_of(text) or self._wording.phrases(text)]):
                raise TutorError(f"there is nothing to pronounce in {texts[0]!r}")
        return [(text, _plain(item.get("out", text)), _plain(item.get("context"))) for text in dict.fromkeys(said)]


def _too_many_values() -> TutorError:
    return TutorError(f"a list may have {MOST_VALUES} values, with each way of saying them; this has more")


def _texts(expression: Expression) -> Iterator[str]:
    if isinstance(expression, Text):
        yield expression.text
    elif isinstance(expression, Slot) and expression.values:
        yield from dict.fromkeys(phrase.text for phrase in expression.values.phrases)
    elif isinstance(expression, Choice):
        yield from (text for item in expression.items for text in _texts(item))
    elif isinstance(expression, Row | AnyOrder):
        parts = [list(itertools.islice(_texts(item), MOST_VALUES + 1)) for item in expression.items]
        for order in [parts] if isinstance(expression, Row) else itertools.permutations(parts):
            yield from map("".join, itertools.product(*order))
    else:
        raise TutorError("a value cannot hold a repeat, a wildcard or a group of the vocabulary")


def _numbers(bounds: Mapping[str, Any]) -> tuple[list[float], float | None]:
    first, last, step = (
        _checked(bounds.get(name, 1 if name == "step" else None), int, f"a range's {name} must be a whole number")
        for name in ("from", "to", "step")
    )
    if first > last or step < 1:
        raise TutorError(f"a range must rise; this goes from {first} to {last} in steps of {step}")
    if (kind := bounds.get("fractions")) not in list(_FRACTIONS):
        raise TutorError(f"fractions must be halves or tenths; got {kind!r}")
    if (count := ((last - first) // step + 1) * len(_FRACTIONS[kind])) > MOST_VALUES:
        raise TutorError(f"a range may have {MOST_VALUES} numbers; this has {count}")
    multiplier = _checked(bounds.get("multiplier"), int | float | None, "a range's multiplier must be a number")
    wholes = range(first, last + 1, step)
    return [
        (10 * whole + tenths) / 10 if tenths else whole for whole in wholes for tenths in _FRACTIONS[kind]
    ], multiplier


def _check_brackets(plain: str, text: str) -> None:
    """hassil passes over some that do not pair."""
    opened: list[int] = []
    for place, sign in enumerate(f"{plain}\0"):
        expected = _CLOSERS[plain[opened[-1]]] if opened else "\0"
        if sign in _CLOSERS and len(opened) < MOST_DEPTH:
            opened.append(place)
        elif sign == expected:
            opened[-1:] = []
        elif sign in '([{<)]}>"\0' + _MARK:
            problem = (
                f"expected {expected!r} to close character {opened[-1] + 1}" if opened else f"{sign!r} closes nothing"
            )
            problem = {'"': "this quote is never closed"}.get(
                sign, f"brackets may nest {MOST_DEPTH} deep" if sign in _CLOSERS else problem
            )
            raise TutorError(
                f"grammar, at character {place + 1}: {problem}, in {text[max(0, place - 40) : place + 40]!r}"
            )


def hint(name: str, known: Iterable[str]) -> str:
    return (
        f" (did you mean {close[0]!r}?)" if (close := difflib.get_close_matches(name, list(map(str, known)), 1)) else ""
    )


def _checked(value: Any, kind: Any, rule: str) -> Any:
    if not isinstance(value, kind):
        raise TutorError(f"{rule}; got {str(value)[:60]!r}")
    return value


def _table(body: Mapping[str, Any], name: str) -> Mapping[str, Any]:
    with (
        at(*(key for key in body if key == name))
        if not isinstance(body.get(name) or {}, Mapping)
        else contextlib.nullcontext()
    ):
        return dict(_checked(body.get(name) or {}, Mapping, f"{name} must be a table of names"))


def _list(body: Mapping[str, Any], name: str, needed: bool = False) -> Sequence[Any]:
    if needed and not body.get(name):
        raise TutorError(f"it has no {name}")
    with (
        at(*(key for key in body if key == name))
        if isinstance(next(iter(body), ""), Located)
        else contextlib.nullcontext()
    ):
        return list(_checked(body.get(name) or [], list | tuple, f"{name} must be a list"))


def _plain(value: Any) -> Any:
    """Without its place, so that callers get ordinary text."""
    if isinstance(value, Mapping):
        return {_plain(name): _plain(each) for name, each in value.items()}
    return (
        [_plain(each) for each in value] if isinstance(value, list) else str(value) if isinstance(value, str) else value
    )


def check_groups(grammar: Grammar, groups: Collection[str]) -> None:
    """A slot that has no list needs one of the vocabulary's groups."""
    for leaf, sentence in grammar.leaves.items():
        if isinstance(leaf, Slot) and not leaf.values and leaf.group not in groups:
            close = hint(leaf.group, [*groups, *grammar.list_names])
            raise SetError(f"{sentence.where}there is no list or group {leaf.group!r}{close}", sentence.template)
