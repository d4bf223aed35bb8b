"""Whisper's decoder, against the published one as transformers runs it."""

import numpy as np
import pytest

from support import RATE, SPEECH, real_speech, samples
from wordtutor.fitting.verifier.memory import padded
from wordtutor.learning.features.reader import shipped_decoder_memory
from wordtutor.learning.networks.decoder import Decoder
from wordtutor.learning.networks.decoder_graph import decoder_graph
from wordtutor.verifier.files import chosen_reader
from wordtutor.verifier.published import decoder_weights, tokenizer_in

pytestmark = real_speech
PROMPT = 50258, 50259, 50359, 50363
TEXTS = " Window", " window", " Winter is here", " Widow", " widow"


@pytest.fixture(scope="module")
def sound():
    return samples(min((SPEECH / "lexicon/window").iterdir()))


@pytest.fixture(scope="module")
def in_floats(published):
    weights, tokenizer = decoder_weights(published / "model.safetensors"), tokenizer_in(published / "tokenizer.json")
    return Decoder(decoder_graph(weights, tokenizer, quantised=False))


@pytest.fixture(scope="module")
def reference(published, sound, in_floats):
    """The encoder's last layer after all 30 s; and for each text its tokens, and the logits before each of them."""
    torch, transformers = pytest.importorskip("torch"), pytest.importorskip("transformers")
    mel = transformers.WhisperFeatureExtractor()(padded(sound), sampling_rate=RATE, return_tensors="pt").input_features
    model, last, found = transformers.WhisperForConditionalGeneration.from_pretrained(published), [], {}
    model.model.encoder.layer_norm.register_forward_pre_hook(lambda _, given: last.append(given[0][0].numpy()))
    with torch.no_grad():
        heard = model.model.encoder(mel)
        for text in TEXTS:
            tokens = in_floats.tokenizer.encode(text)
            logits = model(encoder_outputs=heard, decoder_input_ids=torch.tensor([PROMPT + tokens])).logits
            found[text] = tokens, logits[0, len(PROMPT) - 1 : -1, :50258].numpy()
    return last[0], found


def beginnings(found):
    return [PROMPT + tokens[:n] for tokens, _ in found.values() for n in range(len(tokens))]


def regret(tokens, logits, tokenizer):
    """Against the likeliest token with a letter or a digit in it."""
    ranked = np.argsort(-logits[:, : tokenizer.end], axis=1).tolist()
    best = [next(token for token in row if any(map(str.isalnum, tokenizer.decode((token,))))) for row in ranked]
    return float(sum(row[most] - row[own] for row, most, own in zip(logits, best, tokens, strict=True)))


def test_a_tree_of_texts_in_floats_equals_the_published_decoder_on_each(reference, in_floats):
    frames, found = reference
    logits = in_floats.tree(frames, in_floats.no_memory).logits(beginnings(found))
    np.testing.assert_allclose(logits, np.concatenate([each for _, each in found.values()]), atol=0.02)


def test_a_tree_that_grows_a_token_at_a_time_gives_the_same(reference, in_floats):
    frames, found = reference
    tree = in_floats.tree(frames, in_floats.no_memory)

    for n in (0, 1, 2, 1):
        longer = [(tokens, logits) for tokens, logits in found.values() if len(tokens) > n]
        logits = tree.logits([PROMPT + tokens[:n] for tokens, _ in longer])
        np.testing.assert_allclose(logits, [each[n] for _, each in longer], atol=0.02)


def test_the_memory_stands_in_for_the_padding(reference, in_floats):
    frames, found = reference
    expected = np.concatenate([each for _, each in found.values()])

    def error(memory):
        return (in_floats.tree(frames[:80], memory).logits(beginnings(found)) - expected).std(axis=1).mean()

    assert error(shipped_decoder_memory()) < error(in_floats.no_memory) / 3


def test_a_reading_in_eight_bits_is_close_to_the_published_one(reference, sound, in_floats):
    found, spellings = reference[1], ["window", "widow"]
    right, wrong = chosen_reader().readings(sound, "en", spellings, to_the_end=True)

    expected = {text: regret(*found[text], in_floats.tokenizer) for text in TEXTS}
    assert right.regret == pytest.approx(min(expected[" Window"], expected[" window"]), abs=0.5)
    assert wrong.regret == pytest.approx(min(expected[" Widow"], expected[" widow"]), abs=2.5)
    assert wrong.regret > right.regret + 3


def test_a_spelling_is_never_taken_for_a_special_token():
    assert max(token for form in chosen_reader().forms("a <|endoftext|> b") for token in form.tokens) < 50257


def test_the_tokens_are_the_published_ones(published, in_floats):
    theirs = pytest.importorskip("transformers").WhisperTokenizer.from_pretrained(published)

    for text in (" I'd like 12 oz, “iced”!", "打开窗户 чашка", " مرحبا  ñandú\u00ad 🙂"):
        assert in_floats.tokenizer.encode(text) == tuple(theirs.encode(text, add_special_tokens=False))
        assert in_floats.tokenizer.decode(in_floats.tokenizer.encode(text)) == text
