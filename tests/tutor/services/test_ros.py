"""Against real rclpy nodes, where only the loopback exists and nothing is multicast."""

import importlib.util
import os
import sys
from pathlib import Path

import pytest

from support import COMMAND, ROOT, assert_refused, cut_off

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
