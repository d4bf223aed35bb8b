"""Teach a robot a word from a few takes. The names in `__all__` are public; every module is private."""

from .actions.action import Action
from .actions.actor import Actor, Deed
from .actions.file import Actions
from .api import Forgotten, Tutor
from .audio.cutter import TakeCutter, split_takes
from .audio.microphone import InputDevice, Microphone, input_devices
from .audio.recording import Audio, read_audio
from .audio.speaker import play_audio
from .audio.synthesiser import typing_languages
from .authoring.command_file import CommandFile, Fault, Section
from .authoring.confusions import find_confusions
from .authoring.recordings import keep_recording, score_recordings
from .authoring.trials import Trial
from .commands.listener import CommandListener
from .demo import demo_takes
from .editing.checkpoints import Checkpoint
from .exchange import export_recordings, import_recordings
from .learning.decoding.thresholds import sensitivity_for
from .learning.errors import Cancelled, TutorError
from .learning.settings import Settings
from .lesson import Lesson
from .listening.listener import Listener
from .results import (
    Advice,
    Candidate,
    Command,
    Detection,
    Doubt,
    Health,
    IgnoredSound,
    ImportReport,
    Margin,
    Recognition,
    Refusal,
    RoomReport,
    Spelling,
    Stretch,
    TeachReport,
)
from .sets.command_set import CommandSet
from .storage.folders import recordings_in
from .storage.locations import default_vocabulary
from .verifier.download import download_verifier

__all__ = [
    "Action",
    "Actions",
    "Actor",
    "Advice",
    "Audio",
    "Cancelled",
    "Candidate",
    "Checkpoint",
    "Command",
    "CommandFile",
    "CommandListener",
    "CommandSet",
    "Deed",
    "Detection",
    "Doubt",
    "Fault",
    "Forgotten",
    "Health",
    "IgnoredSound",
    "ImportReport",
    "InputDevice",
    "Lesson",
    "Listener",
    "Margin",
    "Microphone",
    "Recognition",
    "Refusal",
    "RoomReport",
    "Section",
    "Settings",
    "Spelling",
    "Stretch",
    "TakeCutter",
    "TeachReport",
    "Trial",
    "Tutor",
    "TutorError",
    "default_vocabulary",
    "demo_takes",
    "download_verifier",
    "export_recordings",
    "find_confusions",
    "import_recordings",
    "input_devices",
    "keep_recording",
    "play_audio",
    "read_audio",
    "recordings_in",
    "score_recordings",
    "sensitivity_for",
    "split_takes",
    "typing_languages",
]
