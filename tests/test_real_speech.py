"""The whole product on real speech. The bounds are loose guards; the figures in the docs come from the scorer."""

import numpy as np
import pytest

from support import DIGITS, RATE, SPEECH, command, digit, real_speech, samples, streamed, words_of
from wordtutor import Tutor
from wordtutor.evaluation.trial import score

pytestmark = real_speech
COMMANDS = sorted(path.name for path in SPEECH.glob("commands/*/"))


def taught_by(takes, words=COMMANDS, front_end=None):
    tutor = Tutor(front_end)
    for word in words:
        tutor.teach(word, [command(word, *take) for take in takes])
    return tutor


def errors(tutor, speaker, numbers):
    return sum(tutor.recognize(command(word, speaker, n)).best != word for word in tutor.words for n in numbers)


@pytest.mark.parametrize(("front_end", "most"), [("embedding", 5), ("rasta-plp", 48)])
def test_forty_commands_from_three_voices_are_known_in_others(front_end, most):
    tutor = taught_by([("s01", 0), ("s06", 0), ("s10", 0)], front_end=front_end)

    assert sum(errors(tutor, speaker, [1]) for speaker in ("s15", "s18", "s25")) <= most


def test_words_with_one_take_hold_their_own_among_words_with_four():
    tutor = Tutor()
    for at, word in enumerate(COMMANDS):
        tutor.teach(word, [command(word, speaker, 0) for speaker in ("s01", "s06", "s10", "s12")[: 1 if at % 2 else 4]])

    assert sum(errors(tutor, speaker, [1]) for speaker in ("s15", "s18", "s25")) <= 12


@pytest.mark.parametrize("size", [1, 20])
def test_untaught_words_are_not_accepted(size):
    tutor = taught_by([("s16", number) for number in range(3)], COMMANDS[::2][:size])

    assert sum(tutor.recognize(command(word, "s16", 3)).word != word for word in tutor.words) <= size // 10
    assert sum(tutor.recognize(command(word, "s16", 3)).word is not None for word in COMMANDS[1::2]) <= 2


def test_the_verifier_misses_far_fewer_words_from_other_people():
    words, missed = sorted(path.name for path in SPEECH.glob("crowd/*/")), {}
    for verifier in (False, True):
        tutor = Tutor(verifier=verifier)
        for word in words:
            tutor.teach(word, sorted(SPEECH.glob(f"crowd/{word}/*_0.*"))[:1])
        said = [(word, path) for word in words for path in sorted(SPEECH.glob(f"crowd/{word}/*_1.*"))[1:16]]
        missed[verifier] = sum(tutor.recognize(path).word != word for word, path in said)

    assert missed[True] < 0.7 * missed[False]


def test_digits_taught_alone_are_heard_in_strings():
    tutor = Tutor()
    for word in DIGITS:
        tutor.teach(word, [digit(word, speaker, 10) for speaker in ("george", "jackson", "lucas", "nicolas", "theo")])
    lines = [line.split("\t") for line in (SPEECH / "connected/transcripts.tsv").read_text().splitlines()]

    heard = [words_of(tutor.transcribe(SPEECH / "connected" / name)) for name, _ in lines]

    assert score([text.split() for _, text in lines], heard)["wer"] < 5


def test_words_are_spotted_amid_talk():
    words = [word for word in COMMANDS if word not in DIGITS][1::3]
    tutor, talk = taught_by([("s19", number) for number in range(3)], words), sorted((SPEECH / "chatter").iterdir())
    stream = [
        part
        for word, path in zip(words, talk, strict=False)
        for part in (samples(path), samples(command(word, "s19", 4)))
    ]

    assert words_of(streamed(tutor.listener(RATE), np.concatenate(stream))) == words


def test_adapting_to_a_second_speaker_halves_their_errors_and_spares_the_first():
    before, after = np.zeros(2), np.zeros(2)
    for first, second in (("s01", "s04"), ("s09", "s21"), ("s20", "s13")):
        tutor = taught_by([(first, 0)])
        before += errors(tutor, first, [1, 2]), errors(tutor, second, [2, 3, 4])
        for word in COMMANDS:
            for number in (0, 1):
                tutor.adapt(word, command(word, second, number))
        after += errors(tutor, first, [1, 2]), errors(tutor, second, [2, 3, 4])

    assert before[1] >= 10 and after[1] <= before[1] / 2
    assert after[0] - before[0] <= 0.02 * 3 * 80


def test_the_report_finds_a_slip_and_a_twin_but_does_not_cry_wolf():
    tutor, pointed, alarms = Tutor(), 0, 0
    for word, other in zip(COMMANDS[:20], COMMANDS[20:], strict=True):
        alarms += len(tutor.teach(word, [command(word, "s18", number) for number in range(3)]).warnings)
        slip = Tutor().teach(word, [command(word, "s18", 0), command(other, "s18", 0), command(word, "s18", 1)])
        pointed += [advice.take for advice in slip.warnings if advice.kind == "odd-take"] == [1]

    twin = tutor.teach("twin", [command(COMMANDS[5], "s18", number) for number in (3, 4)])

    assert pointed >= 17 and alarms <= 2
    assert COMMANDS[5] in [advice.other_word for advice in twin.warnings]


def test_a_washing_machine_is_no_word(taught):
    machine = samples(SPEECH / "noise/machine.flac")

    assert streamed(taught.listener(RATE), machine) == []
    assert [taught.recognize((part, RATE)).word for part in np.array_split(machine, 20)] == [None] * 20
