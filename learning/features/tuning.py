"""Constants that depend on the kind of feature. Costs are in nats, after `acoustic_scale`."""

from __future__ import annotations

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Tuning:
    fitted_on: str
    """The shipped front end whose Gompertz curve applies."""
    confidence: str
    """The one whose confidence and sameness do."""
    plausible_fit: float
    """A word that fits less well is hardly ever accepted, and is not worth hearing a second time."""
    acoustic_scale: float
    """Frames overlap and dimensions are not independent, so raw likelihoods would drown the transitions."""
    generic_floor: float
    """The default floor, as a multiple of the generic model's variance."""
    other_speech_cost: float
    """Per frame that is put down to generic speech, not to a word or silence."""
    filler_cost: float
    """The same in the search, where speech that is no taught word is to be expected."""
    closed_cost: float
    """The same where all is taken to be taught words."""
    word_cost: float
    """Per word on a path, or short words would fill every gap."""
    state_reward: float
    """Per state of a word in a sentence that is expected: one that was taught alone fits less well among others."""
    margin_target: float
    """The lead per frame that margin training asks of a take."""
    margin_stiffness: float
    """How firmly margin training holds a model to its re-estimated parameters."""
    crowding_cost: float
    """Per frame, for each unit of cosine by which a state is closer than usual to ordinary speech."""
    adaptation_cost: float
    """Per frame, for a word made wholly of adaptation examples."""
    unlike: float
    alike: float
    """Takes of one word are seldom less alike than the first, and takes of two words seldom more than the second."""
    plainly_unlike: float
    """A take less like its fellows than this is not their word, even in another voice."""
    par: float
    """The cosine from which frames count towards a stretch that two sentences share."""


EMBEDDING = Tuning(
    fitted_on="embedding",
    confidence="embedding",
    plausible_fit=0.46,
    acoustic_scale=1 / 16,
    generic_floor=0.9,
    other_speech_cost=3.0,
    filler_cost=2.5,
    closed_cost=6.0,
    word_cost=2.0,
    state_reward=0.6,
    margin_target=4.0,
    margin_stiffness=0.25,
    crowding_cost=2.0,
    adaptation_cost=1.2,
    unlike=0.5,
    alike=0.68,
    plainly_unlike=0.38,
    par=0.42,
)
WHISPER = replace(EMBEDDING, fitted_on="verifier", crowding_cost=5.0)
CEPSTRAL = Tuning(
    fitted_on="rasta-plp",
    confidence="rasta-plp",
    plausible_fit=0.36,
    acoustic_scale=1 / 4,
    generic_floor=0.9,
    other_speech_cost=4.0,
    filler_cost=2.0,
    closed_cost=4.0,
    word_cost=6.0,
    state_reward=0.0,
    margin_target=2.0,
    margin_stiffness=0.5,
    crowding_cost=1.0,
    adaptation_cost=0.3,
    unlike=0.5,
    alike=0.66,
    plainly_unlike=0.14,
    par=0.45,
)
