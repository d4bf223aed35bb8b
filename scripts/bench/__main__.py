"""Scores the public API on real speech, and prints the figures of docs/figures.md, one "name value" to a line.

    python scripts/bench SPEECH                          every task
    python scripts/bench SPEECH agreement strings        some tasks
    python scripts/bench SPEECH --engine quick           without the verifier
    python scripts/bench SPEECH speed --engine hmmlearn  a peer from peers.py, on the same folds

Figures are percentages unless named otherwise, and "@3" means three takes a word.
"""

import argparse
import functools
from pathlib import Path

from habits import Habits
from household import Household
from junk import Junk

ENGINES = {"default": {"verifier": True}, "quick": {"verifier": False}, "classic": {"front_end": "rasta-plp"}}
PEERS = ["hmmlearn", "local-wake"]
CLOSEST_WORD = ["digits-own", "digits-new", "commands-own", "commands-new", "noisy", "lexicon", "speed"]
"""The tasks that a peer can do."""
WRITTEN = ["written", "rough", "coffee", "unlisted", "constant-talk", "home-clips"]
"""The tasks that faster-whisper can do."""
TASKS = [
    *(*WRITTEN, "crowded", "assistant", "mansion", "mixed", "learning", "unspellable", "with-takes", "arabic"),
    *("intents", "safety", "behind", "passing", "load", "cafe", "typed", "twins", "foreign", "talk", "longer-typed"),
    *("agreement", "strings", "fluent", "calls", "spliced", "connected", "children"),
    *("unknown", "strangers", "confidence", "adapting", "listening", "alarms", "sentences", "orders"),
    *("room", "din", "pace", "pauses", "halves", "near", "rhymes", "longer", "tones", "ways", "ignoring"),
    *("mistakes", "lessons", "visitor"),
    *CLOSEST_WORD,
]


class Scorer(Household, Habits, Junk):
    pass


def engine(name):
    if name in PEERS:
        import peers

        return peers.PEERS[name]
    from wordtutor import Tutor

    return functools.partial(Tutor, **ENGINES[name])


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("speech", type=Path, help="the folder of corpora")
    parser.add_argument("tasks", nargs="*", help=", ".join(TASKS))
    parser.add_argument("--engine", default="default", choices=[*ENGINES, *PEERS, "faster-whisper"])
    parser.add_argument("--folds", type=int, default=6)
    parser.add_argument("--takes", type=int, nargs="+", default=[1, 3], help="the numbers of takes a word")
    args = parser.parse_intermixed_args()
    offered = CLOSEST_WORD if args.engine in PEERS else WRITTEN if args.engine == "faster-whisper" else TASKS
    if stray := set(args.tasks) - set(offered):
        parser.error(f"no such task for {args.engine}: {', '.join(sorted(stray))}")
    if not (args.speech / "commands/voices.json").is_file():
        parser.error(f"{args.speech} has no commands/voices.json; docs/figures.md says what the folder must hold")
    if args.engine == "faster-whisper":
        from written_peer import Peer

        scorer = Peer(args.speech, None, args.folds, args.takes)
    else:
        scorer = Scorer(args.speech, engine(args.engine), args.folds, args.takes)
    for task in args.tasks or offered:
        for name, value in getattr(scorer, task.replace("-", "_"))():
            print(f"{name} {value:.2f}", flush=True)


if __name__ == "__main__":
    main()
