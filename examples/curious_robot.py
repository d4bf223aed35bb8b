"""A robot that is told to fetch a thing that it does not know, asks about it, and then knows it from anyone.

    python examples/curious_robot.py robot.vocab [COMMAND_SET]

Say "fetch the cup and then fetch the ball", or "fetch the" and any other word, in any language. Say "that was right" or
"that was wrong" to teach it, and "forget that" to take a lesson back. Press Ctrl+C to stop.
"""

import contextlib
import sys
import threading

from wordtutor import Checkpoint, Command, CommandSet, Doubt, Microphone, Tutor, TutorError

COMMANDS = CommandSet(
    {
        "fetch": "fetch [the] {things:what}",
        "halt": "stop",
        "right": "that was right",
        "wrong": "that was wrong",
        "undo": "forget that",
    },
    lists={"things": ["cup", "ball"]},
    joining_words=["and then"],
)


def say(text: str) -> None:
    print(text, flush=True)


class Robot:
    def __init__(self, tutor: Tutor) -> None:
        self._tutor, self._lesson = tutor, threading.Lock()
        self._last: Command | None = None
        self._before: Checkpoint | None = None

    def respond(self, command: Command) -> None:
        if command.doubt or command.intent in ("right", "wrong", "undo"):
            if self._lesson.acquire(blocking=False):  # on a thread of its own, so that "stop" is heard meanwhile
                threading.Thread(target=self._learn_from, args=[command], daemon=True).start()
        elif command.intent:
            self._last = command
            say(f"Doing {command.intent}: {', '.join(map(str, command.slots.values())) or 'now'}.")
        else:
            say(f"Pardon? {command.reason}")

    def _learn_from(self, command: Command) -> None:
        before = self._tutor.checkpoint()
        try:
            if command.doubt:
                say(f"Now I know {self._named(command.doubt)}.")
            elif command.intent == "undo" and self._before:
                self._tutor.roll_back(self._before)
                say("Forgotten.")
            elif command.intent == "right" and self._last:
                self._tutor.confirm(self._last)
                say("Thank you.")
            elif command.intent == "wrong" and self._last:
                self._tutor.reject(self._last)
                say("Sorry. I will not take that for it again.")
            self._before, self._last = before, None
        except (TutorError, EOFError) as error:
            say(f"I learned nothing: {error}.")
        finally:
            self._lesson.release()

    def _named(self, doubt: Doubt) -> str:
        offer = f" Press Enter for “{doubt.suggestion}”." if doubt.suggestion else ""
        name = input(f"I don't know that word for “{doubt.slot}”. What is it called?{offer}\n").strip()
        return self._tutor.teach_in_passing(doubt, name or None).word


def main(vocabulary: str = "robot.vocab", path: str | None = None) -> None:
    with Tutor.open(vocabulary) as tutor, Microphone() as microphone:
        commands, always = (CommandSet.load(path), None) if path else (COMMANDS, ["halt"])
        robot, ear = Robot(tutor), tutor.command_listener(microphone.rate, commands, always=always)
        say("I am listening.")
        for command in (command for chunk in microphone for command in ear.feed(chunk)):
            robot.respond(command)


if __name__ == "__main__":
    try:
        with contextlib.suppress(KeyboardInterrupt):
            main(*sys.argv[1:3])
    except TutorError as problem:
        sys.exit(str(problem))
