import numpy as np
import pytest

from support import heard, spaced
from wordtutor.hearing.live_features import LiveFeatures
from wordtutor.learning.features.utterance import Ears
from wordtutor.learning.models.generic import shipped_generic
from wordtutor.verifier.files import chosen_verifier


@pytest.mark.parametrize("block", [1600, 1597])
def test_the_verifier_hears_the_same_stretch_live_as_from_the_whole_sound(block):
    ears, sound = Ears(shipped_generic("embedding").space, chosen_verifier()), spaced([heard("please")] * 2, gap=9)
    start, features, fed = (len(sound) - len(heard("please"))) // 320 - 450, LiveFeatures.of(ears), 0

    for at in range(0, len(sound) - 8 * 16000, block):
        fed += len(features.feed(sound[at : at + block])[0])

    live = features.again(fed - ears.space.front_end.lookahead - start)(0, 30)
    np.testing.assert_array_equal(live, ears.verifier.hearing(sound)(start, start + 30))
