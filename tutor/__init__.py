"""Teach a robot a word from a few takes. The names in `__all__` are public; every module is private."""

from .api import Forgotten, Tutor
from .audio import Audio
from .learning.errors import Cancelled, TutorError
from .learning.settings import Settings
from .listener import Listener
from .results import Advice, Candidate, Detection, Margin, Recognition, TeachReport

__all__ = [
    "Advice",
    "Audio",
    "Cancelled",
    "Candidate",
    "Detection",
    "Forgotten",
    "Listener",
    "Margin",
    "Recognition",
    "Settings",
    "TeachReport",
    "Tutor",
    "TutorError",
]
