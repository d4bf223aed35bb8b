"""Hears a ROS topic of raw sound, whichever of the known types it turns out to have."""

from __future__ import annotations

import importlib
import operator
import time
from collections.abc import Callable
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy

from ..audio.channels import named_channel
from ..audio.formats import is_coded
from ..audio.pcm import PcmDecoder
from ..learning.arrays import Array
from ..learning.errors import TutorError

_PLAIN = "std_msgs/msg/UInt8MultiArray"
# Where each type keeps its bytes.
_FIELDS = {
    _PLAIN: "data",
    "audio_common_msgs/msg/AudioData": "data",
    "audio_common_msgs/msg/AudioDataStamped": "audio.data",
}
_SILENT_SECONDS = 5.0
BACKLOG = 1000
"""Messages, or blocks of 100 ms: enough to ride out a first compile."""


class AudioTopic:
    def __init__(
        self, node: Any, name: str, decoder: PcmDecoder, channel: int | None, arrived: Callable[[bytes], None]
    ) -> None:
        """`arrived` is to pass each message's bytes to `samples`."""
        self._node, self._name, self._decoder, self._channel, self._arrived = node, name, decoder, channel, arrived
        self._subscription: Any = None
        self._previous, self._last_message = b"", time.monotonic()
        self._last_sound = self._last_message
        self._subscribe(_PLAIN)

    def _subscribe(self, kind: str) -> None:
        package, _, name = kind.split("/")
        try:
            message_type = getattr(importlib.import_module(f"{package}.msg"), name)
        except (ImportError, AttributeError) as error:
            raise TutorError(
                f"the audio topic {self._name} is {kind}, which this node cannot load ({error}); "
                f"install ros-$ROS_DISTRO-{package.replace('_', '-')}, and source it before starting"
            ) from error
        if self._subscription:
            self._node.destroy_subscription(self._subscription)
        # Best effort is the one policy that hears every kind of publisher.
        quality = QoSProfile(depth=BACKLOG, reliability=ReliabilityPolicy.BEST_EFFORT)
        self._subscription = self._node.create_subscription(
            message_type, self._name, lambda got: self._take(got), quality
        )
        self._kind, self._lacks_its_field = kind, False

    def _take(self, message: Any) -> None:
        try:
            data = operator.attrgetter(_FIELDS[self._kind])(message)
        except AttributeError:  # some forks of audio_common define it otherwise
            self._lacks_its_field = True
        else:
            self._arrived(bytes(data))

    def look(self) -> None:
        """Follows the publishers' type. Raises TutorError for as long as no sound can come."""
        kinds = sorted({info.topic_type for info in self._node.get_publishers_info_by_topic(self._name)})
        if kinds and self._kind not in kinds:
            if not (known := [kind for kind in kinds if kind in _FIELDS]):
                raise TutorError(f"the audio topic {self._name} is {kinds[0]}; it must be one of {', '.join(_FIELDS)}")
            self._subscribe(known[0])
        if self._lacks_its_field:
            raise TutorError(f"the audio topic {self._name} is a {self._kind} with no field {_FIELDS[self._kind]}")
        if (now := time.monotonic()) - self._last_message > _SILENT_SECONDS:
            cause = "its publisher sends nothing" if kinds else "nobody publishes it"
            raise TutorError(f"the audio topic {self._name} is silent: {cause}")
        if now - self._last_sound > 2 * _SILENT_SECONDS:
            raise TutorError(f"the audio topic {self._name} is silent: it holds only zeros. Is the microphone muted?")

    def samples(self, data: bytes) -> Array:
        self._last_message = time.monotonic()
        self._last_sound = self._last_message if data.strip(b"\0") else self._last_sound
        # A message may hold only one frame of MP3, and it takes two to be sure.
        joined, self._previous = self._previous + data, data
        if is_coded(data) or is_coded(joined):
            self._previous = b""
            raise TutorError(
                "the audio topic is compressed, as ROS's audio_capture is by default; set its format to wave"
            )
        samples = self._decoder.feed(data)
        return samples if self._channel is None else named_channel(samples, self._channel, "the audio topic")
