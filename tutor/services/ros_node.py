"""A ROS 2 node on the standard messages, so that nothing needs building. docs/robots.md lists its topics."""

from __future__ import annotations

import collections
import contextlib
import functools
import json
import threading
from collections.abc import Callable
from typing import Any

import rclpy
import soxr
from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from std_msgs.msg import Bool, Empty, String, UInt8MultiArray

from ..api import Tutor
from ..audio.channels import named_channel
from ..audio.formats import container_of, tag_length
from ..audio.microphone import Microphone
from ..audio.pcm import PcmDecoder
from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..learning.settings import checked_number
from ..results import Detection, described
from ..verifier.files import Choice
from .robot_ear import RobotEar, Status

_FIXED = {"audio_topic": "", "rate": 16000, "channels": 1, "format": "s16", "channel": -1, "device": ""}
_CHANGEABLE = ("vocab", "grammar", "sensitivity", "takes")
# Messages, or blocks of 100 ms: enough to ride out a first compile.
_BACKLOG = 1000
_RETRY_SECONDS = 2.0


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
            for name, default in (_FIXED | {"takes": 3} | defaults).items()
        }
        self._channel = None if self._values["channel"] < 0 else self._values["channel"]
        self._stopped, self._blocks = threading.Event(), collections.deque[Array](maxlen=_BACKLOG)
        self._microphone = None if self._values["audio_topic"] else self._opened_microphone()
        rate = self._microphone.rate if self._microphone else self._values["rate"]
        self._ear = RobotEar(self._open(str(self._values["vocab"])), rate, self._heard, self._told)
        self._words: list[str] | None = None
        self._apply(self._values)
        self._publish = {
            name: self.create_publisher(String, f"~/{name}", 50) for name in ("word", "detection", "status")
        }
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._publish["words"] = self.create_publisher(String, "~/words", latched)
        self._subscribe()
        self.add_on_set_parameters_callback(self._set)
        self.get_logger().info(f"Listening to {self._values['audio_topic'] or 'the microphone'}.")

    def _subscribe(self) -> None:
        def on(kind: Any, topic: str, act: Callable[[Any], None], quality: Any = 50) -> None:
            self.create_subscription(kind, topic, lambda message: self._guarded(lambda: act(message)), quality)

        ear, self._problem = self._ear, ""
        on(String, "~/teach", lambda message: ear.teach(message.data, self._values["takes"], False))
        on(String, "~/teach_from_sentences", lambda message: ear.teach(message.data, self._values["takes"], True))
        on(String, "~/forget", lambda message: ear.forget(message.data))
        on(Empty, "~/cancel", lambda _: ear.cancel())
        on(Empty, "~/wrong", lambda _: ear.ignore_last())
        on(Bool, "~/mute", lambda message: ear.mute(message.data))
        self.create_timer(0.5, lambda: self._guarded(self._list_words))
        if self._microphone:
            self.create_timer(0.02, lambda: self._guarded(self._drain))
            threading.Thread(target=self._record, name="wordtutor-microphone", daemon=True).start()
        else:
            self._decoder, self._previous = PcmDecoder.of(self._values["format"], self._values["channels"]), b""
            # Best effort is the one policy that hears every kind of publisher.
            sensor = QoSProfile(depth=_BACKLOG, reliability=ReliabilityPolicy.BEST_EFFORT)
            on(UInt8MultiArray, self._values["audio_topic"], lambda message: self._hear(bytes(message.data)), sensor)

    def _guarded(self, act: Callable[[], None]) -> None:
        """A fault is told once, and the node lives on: the next message or file may be sound."""
        try:
            act()
        except TutorError as error:
            if self._problem != str(error):
                self._problem = str(error)
                self._told({"state": "problem", "word": "", "message": self._problem})

    def _apply(self, values: dict[str, Any]) -> None:
        checked_number("takes", values["takes"], 1, 50, whole=True)
        same = values["vocab"] == self._values["vocab"]
        tutor = self._ear.tutor if same else self._open(str(values["vocab"]))
        self._ear.tune(tutor, str(values["grammar"]), values["sensitivity"])
        self._values = values

    def _set(self, parameters: list[Any]) -> Any:
        try:
            self._apply(self._values | {p.name: p.value for p in parameters if p.name in _CHANGEABLE})
        except TutorError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _hear(self, data: bytes) -> None:
        # A message may hold only one frame of MP3, and it takes two to be sure.
        joined, self._previous = self._previous + data, data
        if any(tag_length(start) or container_of(start) not in (None, "wav") for start in (data, joined)):
            self._previous = b""
            raise TutorError(
                "the audio topic is compressed, as ROS's audio_capture is by default; set its format to wave"
            )
        samples = self._decoder.feed(data)
        self._ear.feed(samples if self._channel is None else named_channel(samples, self._channel, "the audio topic"))

    def _opened_microphone(self) -> Microphone:
        return Microphone(str(self._values["device"]) or None, self._channel)

    def _record(self) -> None:
        """A microphone that is unplugged is waited for."""
        rate = self._microphone and self._microphone.rate
        while not self._stopped.is_set():
            try:
                with self._microphone or self._opened_microphone() as microphone:
                    self._microphone = microphone
                    resampler = None if microphone.rate == rate else soxr.ResampleStream(microphone.rate, rate, 1)
                    for block in microphone:
                        self._blocks.append(resampler.resample_chunk(block) if resampler else block)
            except TutorError as error:
                if self._microphone and not self._stopped.is_set():
                    self._told({"state": "problem", "word": "", "message": str(error)})
                self._microphone = None
            self._stopped.wait(_RETRY_SECONDS)

    def _drain(self) -> None:
        while self._blocks:
            self._ear.feed(self._blocks.popleft())

    def _list_words(self) -> None:
        if (words := self._ear.tutor.words) != self._words:
            self._words = words
            self._publish["words"].publish(String(data=json.dumps(words)))

    def _heard(self, found: Detection, seconds_ago: float) -> None:
        stamp = self.get_clock().now().nanoseconds / 1e9 - seconds_ago
        self._publish["word"].publish(String(data=found.word))
        self._publish["detection"].publish(String(data=json.dumps(described(found) | {"stamp": round(stamp, 3)})))

    def _told(self, status: Status) -> None:
        if status["state"] in ("failed", "problem"):
            self.get_logger().error(status["message"])
        self._publish["status"].publish(String(data=json.dumps(status)))

    def stop(self) -> None:
        self._stopped.set()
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
