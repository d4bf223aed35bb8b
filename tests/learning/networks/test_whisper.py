"""The verifier's network, against the published encoder as `transformers` runs it."""

from dataclasses import replace

import numpy as np
import pytest

from support import RATE, SPEECH, command, real_speech, samples
from wordtutor.fitting.verifier.memory import fitted_memory, padded
from wordtutor.learning.arrays import unit_length
from wordtutor.learning.features.verifier import MOST_FRAMES, Kept, Verifier, shifted, shipped_adapters, shipped_memory
from wordtutor.learning.networks.whisper import FRAME, Encoder, log_mel
from wordtutor.learning.networks.whisper_graph import encoder_graph
from wordtutor.simulation import sounds
from wordtutor.verifier.files import chosen_verifier
from wordtutor.verifier.published import encoder_weights

pytestmark = real_speech


@pytest.fixture(scope="module")
def word():
    return padded(samples(command("open", "s05", 0)))


@pytest.fixture(scope="module")
def in_floats(published):
    return Encoder(encoder_graph(encoder_weights(published / "model.safetensors"), quantised=False))


@pytest.fixture(scope="module")
def reference(published, word):
    """The word's log-mel rows and its frames, after all 30 s."""
    torch, transformers = pytest.importorskip("torch"), pytest.importorskip("transformers")
    mel = transformers.WhisperFeatureExtractor()(word, sampling_rate=RATE, return_tensors="pt").input_features
    encoder, tapped = transformers.WhisperModel.from_pretrained(published).encoder, []
    for layer in encoder.layers[-2:]:
        layer.register_forward_hook(lambda _, given, made: tapped.append(made[0] if isinstance(made, tuple) else made))
    with torch.no_grad():
        encoder(mel)
    return mel[0].numpy().T, torch.cat(tapped, dim=-1)[0].numpy()


def agreement(frames, expected):
    """The mean cosine over the word's second, as the models see the frames."""
    project = chosen_verifier().projected
    return (unit_length(project(frames[:50])) * unit_length(project(expected[:50]))).sum(axis=1).mean()


def test_the_spectrum_equals_that_of_transformers(word, reference):
    np.testing.assert_allclose(log_mel(word), reference[0], atol=1e-3)


def test_the_graph_in_floats_equals_the_published_encoder(word, reference, in_floats):
    np.testing.assert_allclose(in_floats.frames(word, in_floats.no_memory), reference[1], atol=0.02, rtol=0.01)


def test_the_memory_stands_in_for_the_padding(word, reference, in_floats):
    short = word[: RATE + RATE // 10]

    assert agreement(in_floats.frames(short, shipped_memory()[0]), reference[1]) > 0.9
    assert agreement(in_floats.frames(short, in_floats.no_memory), reference[1]) < 0.8


def test_eight_bits_change_the_frames_little(word, in_floats):
    short, memory = word[: RATE + RATE // 10], shipped_memory()[0]

    assert agreement(chosen_verifier().encoder.frames(short, memory), in_floats.frames(short, memory)) > 0.97


def test_the_graph_runs_the_adapters_as_they_were_trained(published, word, in_floats):
    torch = pytest.importorskip("torch")
    from wordtutor.fitting.verifier.adapter_training import Adapted

    short, memory, adapters = word[:RATE], shipped_memory()[0], shipped_adapters()
    network = Adapted(encoder_weights(published / "model.safetensors"), memory, torch.float32)
    network.load_state_dict({name: torch.tensor(getattr(adapters, name)) for name in ("inward", "biases", "outward")})

    expected = network(torch.tensor(log_mel(short))[None])[0].detach().numpy()

    np.testing.assert_allclose(in_floats.frames(short, memory, adapters), expected, atol=0.02, rtol=0.01)
    assert np.abs(in_floats.frames(short, memory) - expected).mean() > 0.05


def test_the_adapters_bring_a_word_amid_talk_nearer_to_itself_in_quiet():
    adapted, talk = chosen_verifier(), samples(sorted((SPEECH / "chatter").iterdir())[0])[RATE : 2 * RATE]
    words = [samples(command(name, "s05", 0))[:RATE] for name in ("open", "close", "forward", "cancel")]

    def kept(verifier):
        pairs = ((said, sounds.mixed(said, talk[: len(said)], 10)) for said in words)
        return np.mean([agreement_of(*(verifier.hearing(sound)(4, 46) for sound in pair)) for pair in pairs])

    assert kept(adapted) > kept(replace(adapted, adapters=None)) + 0.1


def test_a_memory_from_other_speech_is_as_good_as_the_shipped_one(word):
    encoder, short = chosen_verifier().encoder, word[: RATE + RATE // 10]

    memory = fitted_memory(encoder, [samples(command(name, "s16", 0)) for name in ("close", "left")])

    assert np.exp(memory.log_sizes).sum(axis=2) == pytest.approx(1500 - MOST_FRAMES, rel=1e-3)
    assert agreement(encoder.frames(short, memory), encoder.frames(short, shipped_memory()[0])) > 0.95


def test_frames_depend_on_neither_level_nor_offset_nor_place(word):
    verifier, said = chosen_verifier(), word[:RATE]
    plain = verifier.hearing(said)(5, 45)

    changed = verifier.hearing(np.pad(said, 777) / 30 + np.float32(0.01), 777)(5, 45)

    assert agreement_of(plain, changed) > 0.99
    assert agreement_of(plain, verifier.hearing(said, 3 * FRAME)(5, 45)) < 0.8


def agreement_of(first, second):
    return (unit_length(first) * unit_length(second)).sum(axis=1).mean()


def test_a_long_stretch_is_heard_in_pieces_that_keep_their_places():
    talk = samples(sorted((SPEECH / "chatter").iterdir())[0])[: 5 * RATE]
    again = chosen_verifier().hearing(talk)

    whole, part = again(0, 250), again(130, 190)

    assert len(whole) == 250
    assert max(range(120, 140), key=lambda at: agreement_of(whole[at : at + 60], part)) == 130


def test_silence_and_places_outside_the_sound_give_finite_frames():
    verifier = Verifier(chosen_verifier().encoder, shipped_memory()[0], np.asarray)

    for start in (-100, -5, 0, 100):
        assert np.isfinite(verifier.hearing(np.zeros(2000, np.float32))(start, start + 1)).all()


def test_kept_frames_are_found_by_their_numbers():
    kept = Kept(np.arange(4.0)[:, None], first=10)

    assert shifted(kept, 9)(0, 6).ravel().tolist() == [0, 0, 1, 2, 3, 3]
