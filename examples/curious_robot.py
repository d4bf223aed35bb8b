"""A robot that is told to fetch a thing that it does not know, asks about it, and then knows it.

    python examples/curious_robot.py robot.vocab

It first has you teach it your words for "robot", "fetch", "stop" and "cup", in any language. Then say "robot, fetch"
and the name of anything else. Press Ctrl+C to stop.
"""

import contextlib
import sys

from wordtutor import CommandListener, Doubt, Lesson, Microphone, Tutor, TutorError

INTENTS = {"fetch": "fetch {things:what}", "halt": "stop"}


def say(text: str) -> None:
    print(text, flush=True)


def learn_the_basics(tutor: Tutor, microphone: Microphone) -> None:
    first_thing = [] if tutor.groups.get("things") else ["cup"]
    for word in ("robot", "fetch", "stop", *first_thing):
        if word not in tutor.words:
            lesson = Lesson(tutor, word, microphone.rate, tell=lambda have, message: say(message))
            while not lesson.feed(microphone.read()):
                pass
    for word in first_thing:
        tutor.add_to_group("things", word)


def ask_about(doubt: Doubt, tutor: Tutor, microphone: Microphone, ear: CommandListener) -> None:
    def tell(have: int, message: str) -> None:
        if have:
            say(message)

    name = input(f"I don't know {doubt.slot} to {doubt.intent}. How is it written?\n").strip()
    microphone.read_waiting()  # the sound of the typing
    lesson = Lesson(tutor, name, microphone.rate, tell=tell, group=doubt.group, reserved=ear.always_words)
    lesson.add(doubt.sound)  # the command itself gave the first take
    say(f"Say “{name}” twice more, with a pause after each.")
    ear.only_always = True
    try:
        while not (report := lesson.feed(chunk := microphone.read())):
            if ear.feed(chunk):
                say("Stopping.")
                return
    finally:
        ear.only_always = False
    say(" ".join([f"Now I know {report.word}.", *(advice.message for advice in report.warnings)]))


def main(vocabulary: str) -> None:
    with Tutor.open(vocabulary) as tutor, Microphone() as microphone:
        learn_the_basics(tutor, microphone)
        ear = tutor.command_listener(microphone.rate, INTENTS, wake_word="robot", always=["halt"])
        say("I am listening.")
        for command in (command for chunk in microphone for command in ear.feed(chunk)):
            if command.intent:
                say(f"Fetching the {command.slots['what']}." if command.intent == "fetch" else "Stopping.")
            elif command.cause == "unknown-word" and command.doubt:
                try:
                    ask_about(command.doubt, tutor, microphone, ear)
                except TutorError as error:
                    say(f"I learned nothing: {error}.")
            else:
                say(f"Pardon? {command.reason}")


if __name__ == "__main__":
    try:
        with contextlib.suppress(KeyboardInterrupt, EOFError):
            main(sys.argv[1] if len(sys.argv) > 1 else "robot.vocab")
    except TutorError as problem:
        sys.exit(str(problem))
