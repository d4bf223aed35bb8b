"""Against real rclpy nodes, where only the loopback exists and nothing is multicast."""

import array
import importlib.util
import json
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from support import COMMAND, ROOT, assert_refused, cut_off
from wordtutor import TutorError
from wordtutor.audio.pcm import PcmDecoder

pytestmark = pytest.mark.skipif(not importlib.util.find_spec("rclpy"), reason="needs rclpy")
LOOPBACK_ONLY = """<?xml version="1.0" encoding="UTF-8"?>
<profiles xmlns="http://www.eprosima.com">
  <transport_descriptors><transport_descriptor>
    <transport_id>loopback</transport_id><type>UDPv4</type>
    <interfaceWhiteList><address>127.0.0.1</address></interfaceWhiteList>
  </transport_descriptor></transport_descriptors>
  <participant profile_name="test" is_default_profile="true"><rtps>
    <userTransports><transport_id>loopback</transport_id></userTransports>
    <useBuiltinTransports>false</useBuiltinTransports>
    <builtin>
      <metatrafficUnicastLocatorList><locator><udpv4><address>127.0.0.1</address></udpv4></locator>
      </metatrafficUnicastLocatorList>
      <initialPeersList><locator><udpv4><address>127.0.0.1</address></udpv4></locator></initialPeersList>
    </builtin>
  </rtps></participant>
</profiles>
"""


@pytest.fixture
def env(tmp_path):
    (profile := tmp_path / "dds.xml").write_text(LOOPBACK_ONLY)
    return os.environ | {
        "FASTDDS_DEFAULT_PROFILES_FILE": str(profile),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
        "ROS_LOG_DIR": str(tmp_path),
        "PYTHONPATH": str(ROOT / "tests"),
    }


@pytest.mark.parametrize("source", ["topic", "microphone"])
def test_the_node_with_a_real_client(env, vocab, source, request):
    env |= request.getfixturevalue("room").env if source == "microphone" else {}

    finished = cut_off(sys.executable, Path(__file__).with_name("ros_client.py"), source, vocab, env=env)

    assert "all heard" in finished.stdout and "Traceback" not in finished.stderr, finished.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-p", "rate:=fast"], "rate"),
        (["-p", "format:=mp3"], "u8, s16"),
        (["-p", "grammar:=mug"], "mug"),
        (["-x"], "-x"),
    ],
)
def test_bad_parameters_are_refused(env, vocab, arguments, cause):
    ros = ["ros", "--vocab", vocab, "--ros-args", "-p", "audio_topic:=pcm", *arguments]

    assert_refused(cut_off(*COMMAND, *ros, env=env), cause)


def test_a_latched_mute_is_obeyed_an_awkward_topic_is_reported_and_words_are_live_speech(env, vocab):
    env["PYTHONPATH"] += f"{os.pathsep}{Path(__file__).with_name('stand_ins')}"

    finished = cut_off(sys.executable, Path(__file__).with_name("ros_topics_client.py"), vocab, env=env)

    assert finished.returncode == 0 and "Traceback" not in finished.stderr, finished.stderr
    words, voices, speech = json.loads(finished.stdout.splitlines()[0])
    assert words == [speech["final"]] == ["ball"] and voices["ids"] == ["anonymous_speaker"]
    assert speech["confidence"] > 0.6 and speech["stamp"] == 0  # the simulation has not begun


def test_the_node_outlives_a_failure_in_hearing_and_stops_when_its_microphone_fails(env, vocab, room):
    code = """
import sys, threading, wordtutor.cli
from wordtutor import Listener, Microphone
calls, read, went_on = [], Microphone.read, threading.Event()
def feed(*_):
    calls.append(1)
    if len(calls) > 2: went_on.set()
    raise KeyError("hearing")
Listener.feed, Microphone.read = feed, lambda self: 1 / 0 if went_on.is_set() else read(self)
wordtutor.cli.main(["ros", "--vocab", sys.argv[1]])
"""
    finished = cut_off(sys.executable, "-c", code, vocab, env=env | room.env)

    assert finished.stderr.count("something went wrong: KeyError('hearing')") == 1
    assert finished.returncode == 1 and "Error: the microphone can no longer be read" in finished.stderr


@pytest.mark.parametrize("kind", ["AudioData", "AudioDataStamped"])
def test_audio_common_types_are_found_at_run_time(monkeypatch, kind):
    """That package is not on PyPI, so its types and the node are stand-ins here."""
    from wordtutor.services.ros_audio import AudioTopic

    subscribed, got = [], []
    node = SimpleNamespace(
        create_subscription=lambda kind, name, callback, quality: subscribed.append((kind, callback)) or kind,
        destroy_subscription=lambda _: subscribed.clear(),
        get_publishers_info_by_topic=lambda _: [SimpleNamespace(topic_type=f"audio_common_msgs/msg/{kind}")],
    )
    topic = AudioTopic(node, "audio", PcmDecoder(2, 1), None, got.append)
    with pytest.raises(TutorError, match="audio-common-msgs"):
        topic.look()
    monkeypatch.setitem(sys.modules, "audio_common_msgs.msg", SimpleNamespace(**{kind: kind}))

    topic.look()

    ((found, callback),) = subscribed
    plain = SimpleNamespace(data=array.array("B", [0, 64]))
    callback(plain if kind == "AudioData" else SimpleNamespace(audio=plain))
    assert found == kind and topic.samples(*got).tolist() == [[0.5]]
    callback(SimpleNamespace(int16_data=[0]))
    with pytest.raises(TutorError, match="no field"):
        topic.look()
