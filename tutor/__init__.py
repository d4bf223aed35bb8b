"""Teach a robot a word from a few takes. The names in `__all__` are public; every module is private."""

from .api import Forgotten, Tutor
from .audio import Audio, read_audio
from .cutter import TakeCutter, split_takes
from .demo import demo_takes
from .folders import export_recordings, recordings_in
from .learning.errors import Cancelled, TutorError
from .learning.settings import Settings
from .listener import Listener
from .locations import default_vocabulary
from .microphone import InputDevice, Microphone, input_devices
from .results import Advice, Candidate, Detection, Margin, Recognition, TeachReport

__all__ = [
    "Advice",
    "Audio",
    "Cancelled",
    "Candidate",
    "Detection",
    "Forgotten",
    "InputDevice",
    "Listener",
    "Margin",
    "Microphone",
    "Recognition",
    "Settings",
    "TakeCutter",
    "TeachReport",
    "Tutor",
    "TutorError",
    "default_vocabulary",
    "demo_takes",
    "export_recordings",
    "input_devices",
    "read_audio",
    "recordings_in",
    "split_takes",
]
