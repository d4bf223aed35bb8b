"""A robot that hears something it does not know, asks about it, and learns the word from what it is told.

    python examples/curious_robot.py robot.vocab

Say "this is a cup", and then tell it more: "give me the cup", "the cup is red". Press Ctrl+C to stop.
"""

import contextlib
import sys
from collections.abc import Iterator

from wordtutor import Audio, Microphone, TakeCutter, Tutor, TutorError, read_audio

MOST_SENTENCES = 6


def things_said() -> Iterator[Audio]:
    with Microphone() as microphone:
        print("I am listening.", flush=True)
        cutter = TakeCutter(microphone.rate, pause=0.8)
        for chunk in microphone:
            yield from cutter.feed(chunk)


def known_words(tutor: Tutor, sentence: Audio) -> list[str]:
    samples, rate = read_audio(sentence)
    listener = tutor.listener(rate)
    return [found.word for found in listener.feed(samples) + listener.flush()]


def learn(tutor: Tutor, sentences: list[Audio], heard: Iterator[Audio]) -> None:
    print("I don't know that. Tell me about it in two more sentences.", flush=True)
    sentences += [next(heard), next(heard)]
    word = input("How is the word written? ")
    while True:
        try:
            report = tutor.teach_from_sentences(word, sentences)
        except TutorError as error:
            print(f"I am not sure: {error}.", flush=True)
            if len(sentences) == MOST_SENTENCES:
                return
            sentences.append(next(heard))
        else:
            print(f"Now I know {report.word}.", *(advice.message for advice in report.warnings), flush=True)
            return


def main(vocabulary: str) -> None:
    tutor, heard = Tutor.open(vocabulary), things_said()
    for sentence in heard:
        if words := known_words(tutor, sentence):
            print(f"You said {' and '.join(words)}.", flush=True)
        else:
            learn(tutor, [sentence], heard)


if __name__ == "__main__":
    try:
        with contextlib.suppress(KeyboardInterrupt, EOFError):
            main(sys.argv[1] if len(sys.argv) > 1 else "robot.vocab")
    except TutorError as problem:
        sys.exit(str(problem))
