"""Teach a robot a word from a few takes. The names in `__all__` are public; every module is private."""

from .api import Forgotten, Tutor
from .audio.cutter import TakeCutter, split_takes
from .audio.microphone import InputDevice, Microphone, input_devices
from .audio.recording import Audio, read_audio
from .demo import demo_takes
from .hearing.listener import Listener
from .learning.errors import Cancelled, TutorError
from .learning.settings import Settings
from .results import Advice, Candidate, Detection, Health, Margin, Recognition, TeachReport
from .teaching.checkpoints import Checkpoint
from .verifier.download import download_verifier
from .vocabulary.folders import export_recordings, recordings_in
from .vocabulary.locations import default_vocabulary

__all__ = [
    "Advice",
    "Audio",
    "Cancelled",
    "Candidate",
    "Checkpoint",
    "Detection",
    "Forgotten",
    "Health",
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
    "download_verifier",
    "export_recordings",
    "input_devices",
    "read_audio",
    "recordings_in",
    "split_takes",
]
