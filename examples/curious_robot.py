"""A robot that hears a word it does not know, asks what it is, and learns it.

    python examples/curious_robot.py robot.vocab

Say one word at a time. Press Ctrl+C to stop.
"""

import contextlib
import sys
from collections.abc import Iterator

from wordtutor import Audio, Microphone, TakeCutter, Tutor, TutorError


def things_said() -> Iterator[Audio]:
    with Microphone() as microphone:
        print("I am listening.", flush=True)
        cutter = TakeCutter(microphone.rate)
        for chunk in microphone:
            yield from cutter.feed(chunk)


def main(vocabulary: str) -> None:
    tutor, heard = Tutor.open(vocabulary), things_said()
    for sound in heard:
        if tutor.words and (word := tutor.recognize(sound).word):
            print(f"You said {word}.", flush=True)
            continue
        print("I don't know that word. Say it twice more.", flush=True)
        takes = [sound, next(heard), next(heard)]
        try:
            report = tutor.teach(input("How is it written? "), takes)
        except TutorError as error:
            print(error, flush=True)
        else:
            print(f"Now I know {report.word}.", *(advice.message for advice in report.warnings), flush=True)


if __name__ == "__main__":
    try:
        with contextlib.suppress(KeyboardInterrupt, EOFError):
            main(sys.argv[1] if len(sys.argv) > 1 else "robot.vocab")
    except TutorError as problem:
        sys.exit(str(problem))
