"""A ROS 2 node on the standard messages, so that nothing needs building. docs/robots.md lists its topics."""

from __future__ import annotations

import collections
import contextlib
import functools
import importlib
import json
import threading
from collections.abc import Callable
from typing import Any

import rclpy
from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Bool, Empty, String

from ..api import Tutor
from ..audio.microphone import Microphone
from ..audio.pcm import PcmDecoder
from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..learning.settings import checked_number
from ..results import Command, Detection, described, described_command
from ..sets.command_set import CommandSet
from ..verifier.files import Choice
from . import control_lines
from .robot_ear import ECHO_SECONDS, RobotEar, Status, checked_echo
from .ros_audio import BACKLOG, AudioTopic

_FIXED = {"audio_topic": "", "rate": 16000, "channels": 1, "format": "s16", "channel": -1, "device": ""}
_CHANGEABLE = ("vocab", "grammar", "intents", "sensitivity", "takes", "echo")
_LOOK_SECONDS = 0.1
# Calls in a row without a fault. Parts of a compressed stream can pass for sound.
_RECOVERED = 3
_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# ROS4HRI's name for speech that is not put down to any one person.
_VOICES, _VOICE = "/humans/voices", "anonymous_speaker"


class WordNode(Node):  # type: ignore[misc]
    """Every callback runs on the executor's one thread. Only the microphone is read on another."""

    def __init__(self, defaults: dict[str, Any], verifier: Choice) -> None:
        super().__init__("wordtutor")
        self._open = functools.partial(Tutor.open, verifier=verifier)
        self._values = {
            name: self.declare_parameter(
                name,
                default,
                ParameterDescriptor(read_only=name in _FIXED, dynamic_typing=name not in _FIXED or name == "device"),
            ).value
            for name, default in (_FIXED | {"takes": 3, "echo": ECHO_SECONDS} | defaults).items()
        }
        self._channel = None if self._values["channel"] < 0 else self._values["channel"]
        self._steady, self._blocks = Clock(clock_type=ClockType.STEADY_TIME), collections.deque[Array](maxlen=BACKLOG)
        device = str(self._values["device"]) or None
        self._microphone = None if self._values["audio_topic"] else Microphone(device, self._channel, reopen=True)
        rate = self._microphone.rate if self._microphone else self._values["rate"]
        self._ear = RobotEar(self._open(str(self._values["vocab"])), rate, self._heard, self._told)
        self._ear.commanded = self._commanded
        self._words: list[str] | None = None
        self._deafness: TutorError | None = None
        self._apply(self._values, True)
        self._publish = {
            name: self.create_publisher(String, f"~/{name}", 50) for name in ("word", "detection", "command", "status")
        }
        self._publish["words"] = self.create_publisher(String, "~/words", _LATCHED)
        self._speech = self._hri_speech()
        self._subscribe()
        self.add_on_set_parameters_callback(self._set)
        self.get_logger().info(f"Listening to {self._values['audio_topic'] or 'the microphone'}.")

    def _hri_speech(self) -> Any:
        """A publisher of LiveSpeech, where hri_msgs is installed."""
        try:
            messages = importlib.import_module("hri_msgs.msg")
        except ImportError:
            return None
        voices = self.create_publisher(messages.IdsList, f"{_VOICES}/tracked", _LATCHED)
        voices.publish(tracked := messages.IdsList(ids=[_VOICE]))
        self._every(1.0, lambda: voices.publish(tracked))  # a late listener may not ask for what was latched
        return self.create_publisher(messages.LiveSpeech, f"{_VOICES}/{_VOICE}/speech", 50)

    def _subscribe(self) -> None:
        ear, self._latched_mute = self._ear, None
        self._on(String, "~/teach", lambda message: ear.teach(message.data, self._values["takes"], False))
        self._on(String, "~/teach_from_sentences", lambda message: ear.teach(message.data, self._values["takes"], True))
        self._on(String, "~/type", lambda message: ear.type_word(message.data))
        self._on(String, "~/forget", lambda message: ear.forget(message.data))
        self._on(String, "~/request", lambda message: control_lines.obey(message.data.encode(), ear))
        self._on(Empty, "~/cancel", lambda _: ear.cancel())
        self._on(Empty, "~/wrong", lambda _: ear.ignore())
        self._on(Empty, "~/right", lambda _: ear.confirm())
        self._on(Empty, "~/undo", lambda _: ear.undo())
        self._on(String, "~/name", lambda message: ear.name(message.data or None))
        self._on(Bool, "~/mute", lambda message: ear.mute(message.data))
        self._every(_LOOK_SECONDS, self._look_for_latched_mute)
        self._every(0.5, self._guarded(self._list_words))
        if self._microphone:
            self._feed = self._guarded(ear.feed)
            self._every(0.02, self._drain)
            threading.Thread(
                target=self._record, args=[self._microphone], name="wordtutor-microphone", daemon=True
            ).start()
        else:
            decoder = PcmDecoder.of(self._values["format"], self._values["channels"])
            hear = self._guarded(lambda data: ear.feed(topic.samples(data)))
            topic: AudioTopic = AudioTopic(self, self._values["audio_topic"], decoder, self._channel, hear)
            self._every(_LOOK_SECONDS, self._guarded(topic.look))

    def _every(self, seconds: float, act: Callable[[], object]) -> None:
        """Sound comes in real time, also where a simulation's clock stands still."""
        self.create_timer(seconds, act, clock=self._steady)

    def _on(self, kind: Any, topic: str, act: Callable[[Any], object], quality: Any = 50) -> Any:
        guarded = self._guarded(act)  # rclpy counts a callback's parameters, and would pass a second
        return self.create_subscription(kind, topic, lambda message: guarded(message), quality)

    def _look_for_latched_mute(self) -> None:
        """Only a latched subscription gets what was sent before it, and that kind cannot hear other publishers."""
        offered = (info.qos_profile.durability for info in self.get_publishers_info_by_topic("~/mute"))
        if not self._latched_mute and DurabilityPolicy.TRANSIENT_LOCAL in offered:
            self._latched_mute = self._on(Bool, "~/mute", lambda message: self._ear.mute(message.data), _LATCHED)

    def _guarded(self, act: Callable[..., object]) -> Callable[..., None]:
        """A fault is told once, or again after a recovery, and the node lives on: the next message may be sound."""
        problem, sound_since = "", 0

        def guarded(*arguments: object) -> None:
            nonlocal problem, sound_since
            try:
                act(*arguments)
            except Exception as error:
                if problem != str(error) or sound_since >= _RECOVERED:
                    self._ear.tell("problem", "", str(TutorError.of(error)))
                problem, sound_since = str(error), 0
            else:
                sound_since += 1

        return guarded

    def _apply(self, values: dict[str, Any], read_intents: bool) -> None:
        checked_number("takes", values["takes"], 1, 50, whole=True)
        echo_seconds, same = checked_echo(values["echo"]), values["vocab"] == self._values["vocab"]
        tutor = self._ear.tutor if same else self._open(str(values["vocab"]))
        tune = functools.partial(self._ear.tune, tutor, str(values["grammar"]) or None, values["sensitivity"])
        if read_intents and values["intents"]:
            tune({"intents": CommandSet.load(str(values["intents"]))})
        else:
            tune({} if read_intents else None)
        self._values, self._ear.echo_seconds = values, echo_seconds

    def _set(self, parameters: list[Any]) -> Any:
        try:
            changes = {p.name: p.value for p in parameters if p.name in _CHANGEABLE}
            self._apply(self._values | changes, "intents" in changes)
        except Exception as error:
            return SetParametersResult(successful=False, reason=str(TutorError.of(error)))
        return SetParametersResult(successful=True)

    def _record(self, microphone: Microphone) -> None:
        problem = ""
        try:
            for block in microphone:
                self._blocks.append(block)
                if microphone.problem and not problem:
                    self._told({"state": "problem", "word": "", "message": microphone.problem})
                problem = microphone.problem
        except Exception as error:
            self._deafness = TutorError(f"the microphone can no longer be read: {TutorError.of(error)}")

    def _drain(self) -> None:
        """A node that has gone deaf stops, so that whatever launched it can start it afresh."""
        if self._deafness:
            self._ear.tell("problem", "", str(self._deafness))
            raise self._deafness
        while self._blocks:
            self._feed(self._blocks.popleft())

    def _list_words(self) -> None:
        if (words := self._ear.tutor.words) != self._words:
            self._words = words
            self._publish["words"].publish(String(data=json.dumps(words)))

    def _heard(self, found: Detection, seconds_ago: float) -> None:
        self._publish["word"].publish(String(data=found.word))
        self._publish_stamped("detection", described(found), seconds_ago)
        self._publish_speech(found.word, found.confidence)

    def _commanded(self, command: Command, seconds_ago: float) -> None:
        self._publish_stamped("command", described_command(command), seconds_ago)
        if command.intent:
            self._publish_speech(" ".join(command.words), command.confidence)

    def _publish_stamped(self, topic: str, fields: dict[str, Any], seconds_ago: float) -> None:
        stamp = self.get_clock().now().nanoseconds / 1e9 - seconds_ago
        self._publish[topic].publish(String(data=json.dumps(fields | {"stamp": round(stamp, 3)})))

    def _publish_speech(self, text: str, confidence: float) -> None:
        if self._speech:
            speech = self._speech.msg_type(incremental=text, final=text, confidence=float(confidence))
            speech.header.stamp = self.get_clock().now().to_msg()
            self._speech.publish(speech)

    def _told(self, status: Status) -> None:
        if status["state"] in ("failed", "problem"):
            self.get_logger().error(status["message"])
        self._publish["status"].publish(String(data=json.dumps(status)))

    def stop(self) -> None:
        self._ear.answers.settle()
        if microphone := self._microphone:
            microphone.close()


def run(arguments: list[str], defaults: dict[str, Any], verifier: Choice) -> None:
    try:
        rclpy.init(args=["wordtutor", *arguments])
        node = WordNode(defaults, verifier)
    except (RuntimeError, rclpy.exceptions.ParameterException) as error:
        raise TutorError(f"ROS refused its arguments: {' '.join(str(error).split())}") from error
    try:
        with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
            rclpy.spin(node)
    finally:
        node.stop()
        rclpy.try_shutdown()
