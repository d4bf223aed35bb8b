"""Runs Picovoice's speech-to-intent benchmark on examples/coffee.toml, which is only written.

    git clone https://github.com/Picovoice/speech-to-intent-benchmark
    python scripts/picovoice.py speech-to-intent-benchmark

Each order is mixed with noise at 6 to 24 dB, and heard live. With --quick, each is heard at only one of those.
"""

import argparse
import json
from pathlib import Path

import numpy as np
import soxr
from joblib import Parallel, delayed

from wordtutor import CommandSet, Tutor, read_audio

INTENTS = Path(__file__).resolve().parents[1] / "examples/coffee.toml"
DECIBELS = range(6, 25, 3)
# Not right in the kitchen, over the same ratios, as Picovoice publishes them.
PUBLISHED = {"Rhino": 1.9, "Microsoft LUIS": 9.4, "IBM Watson": 10.9, "Amazon Lex": 14.6, "Google Dialogflow": 21.1}
SLOTS = {
    "size": ["sizes"],
    "roast": ["roasts"],
    "numberOfShots": ["shots"],
    "coffeeDrink": ["drinks"],
    "milkAmount": ["milk_amount", "milks"],
    "sugarAmount": ["sugar_amount", "sugars"],
}
RATE, FRAME = 16000, 2048


def sound_of(path):
    samples, rate = read_audio(path)
    return soxr.resample(samples, rate, RATE)


def mixed(speech, noise, decibels, rng):
    """The ratio is between the loudest frame of each."""
    part = np.resize(np.roll(noise, -rng.integers(max(1, len(noise) - len(speech)))), len(speech))
    energies = [(x[: len(x) // FRAME * FRAME].reshape(-1, FRAME) ** 2).sum(axis=1).max() for x in (speech, part)]
    both = speech + part * np.sqrt(energies[0] / energies[1] / 10 ** (decibels / 10))
    return both / (2 * np.abs(both).max())


def outcome(tutor, intents, sound, label):
    """Whether the labelled slots were right; whether no other was added, too; and whether it acted at all."""
    ear = tutor.command_listener(RATE, intents)
    commands = [each for each in ear.feed(np.pad(sound, (RATE // 2, RATE))) + ear.flush() if each.intent]
    slots = commands[0].slots if len(commands) == 1 else {}
    heard = {name: text for name, ours in SLOTS.items() if (text := " ".join(slots[s] for s in ours if s in slots))}
    meant = {name: text.strip() for name, text in label["slots"].items()}
    return meant.items() <= heard.items(), meant == heard, bool(commands)


def outcomes(path, label, noise, number, quick):
    tutor, commands, rng = Tutor(verifier=True), CommandSet.load(INTENTS), np.random.default_rng(number)
    ratios = [DECIBELS[number % len(DECIBELS)]] if quick else DECIBELS
    return [(each, *outcome(tutor, commands, mixed(sound_of(path), noise, each, rng), label)) for each in ratios]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clone", type=Path)
    parser.add_argument("--noise", choices=["kitchen", "cafe"], default="kitchen")
    parser.add_argument("--quick", action="store_true", help="hear each order at one of the seven ratios")
    args = parser.parse_args()
    data = args.clone / "data"
    for needed in ("label/label.json", "speech/clean", f"noise/{args.noise}.wav"):
        if not (data / needed).exists():
            parser.error(f"{args.clone} has no data/{needed}; is it a clone of Picovoice/speech-to-intent-benchmark?")
    labels, noise = json.loads((data / "label/label.json").read_bytes()), sound_of(data / f"noise/{args.noise}.wav")
    orders = [path for path in sorted((data / "speech/clean").glob("*.wav")) if path.name in labels]
    Tutor(verifier=True)  # refuses now if it is missing
    jobs = (delayed(outcomes)(path, labels[path.name], noise, n, args.quick) for n, path in enumerate(orders))
    ratios, right, exact, acted = np.concatenate(Parallel(-1, verbose=1)(jobs)).T
    print(f"{len(orders)} orders in {args.noise} noise. Not right, in percent:")
    for each in np.unique(ratios):
        print(f"  at {each:2} dB {100 - 100 * right[ratios == each].mean():17.1f}")
    for name, figure in {
        "wordtutor": 100 - 100 * right.mean(),
        **(PUBLISHED if args.noise == "kitchen" else {}),
    }.items():
        print(f"{name:22} {figure:5.1f}{'  (published)' * (name in PUBLISHED)}")
    print(f"Counting a slot that is added, too: {100 - 100 * exact.mean():.1f}")
    print(f"Of that, wrong acts and not misses: {100 * (acted > exact).mean():.1f}")


if __name__ == "__main__":
    main()
