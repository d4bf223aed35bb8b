"""A real rclpy node that drives `wordtutor ros`. test_ros.py runs it in a network namespace."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import rclpy
import soundfile
from rclpy.parameter import Parameter
from rclpy.parameter_client import AsyncParameterClient
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Bool, Empty, String, UInt8MultiArray

from support import COMMAND, RATE, fluently, spaced, spoken, take

source, vocab, *_ = sys.argv[1:]
rclpy.init(args=[])
node, got = rclpy.create_node("client"), {name: [] for name in ("word", "detection", "command", "status", "words")}
for name, messages in got.items():
    quality = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL) if name == "words" else 100
    node.create_subscription(String, f"/robot/ear/{name}", lambda m, into=messages: into.append(m.data), quality)
kinds = {"teach": String, "teach_from_sentences": String, "forget": String, "cancel": Empty, "mute": Bool}
kinds |= {"wrong": Empty, "request": String, "type": String, "name": String, "right": Empty, "undo": Empty}
out = {name: node.create_publisher(kind, f"/robot/ear/{name}", 10) for name, kind in kinds.items()}
audio = node.create_publisher(UInt8MultiArray, "/robot/pcm", 1000)
parameters = AsyncParameterClient(node, "/robot/ear")


def wait(condition, what):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline and ear.poll() is None, f"gave up waiting for {what}: {got}"
        rclpy.spin_once(node, timeout_sec=0.02)


def statuses():
    """This client's sound comes and goes."""
    return [json.loads(text) for text in got["status"] if "is silent" not in text]


def status(state):
    wait(lambda: any(each["state"] == state for each in statuses()), state)
    found = statuses()
    got["status"].clear()
    return found


def set_parameter(name, value):
    wait((answer := parameters.set_parameters([Parameter(name, value=value)])).done, name)
    return answer.result().results[0]


def settle():
    """Topics have no order among themselves, so this waits for a request on another to be answered."""
    out["forget"].publish(String(data="no such word"))
    assert "has not been taught" in status("failed")[-1]["message"]


def say(*sounds, gap=0.6):
    if source == "microphone":
        soundfile.write(f"{vocab}.wav", spaced(sounds, gap), RATE)
        subprocess.run(["paplay", "--latency-msec=50", f"{vocab}.wav"], check=True)
        return
    sound = spaced(sounds, gap)
    data = (32767 * np.column_stack([np.roll(sound, RATE // 3), sound])).astype("<i2").tobytes()
    for at in range(0, len(data), 6401):
        audio.publish(UInt8MultiArray(data=data[at : at + 6401]))
        time.sleep(0.01)


def heard(*words):
    wait(lambda: len(got["word"]) >= len(words), words)
    assert got["word"] == list(words), got
    got["word"].clear()


def commands():
    Path(file := f"{vocab}.toml").write_text('[intents]\nfetch = "bring {things:what}"')
    assert "line 2" in set_parameter("intents", file).reason
    out["request"].publish(String(data='{"group": "things", "words": ["cup", "ball"]}'))
    status("set")
    assert set_parameter("intents", file).successful
    say(fluently("bring cup"), gap=1)
    wait(lambda: got["command"], "the command")
    assert json.loads(got["command"][0])["slots"] == {"what": "cup"} and not got["word"]
    Path(file := f"{vocab}.yaml").write_text("intents: {wait: {data: [{sentences: ['wait {1..60:minutes} minutes']}]}}")
    assert set_parameter("intents", file).successful
    say(spoken("wait twenty five minutes"), gap=1)
    wait(lambda: got["command"][1:], "the written command")
    assert json.loads(got["command"][1])["slots"] == {"minutes": 25}
    Path(file := f"{vocab}.toml").write_text('[groups]\nmeal = ["soup"]\n[intents]\ncook = "I would like some {meal}"')
    assert set_parameter("intents", file).successful
    say(spoken("I would like some spaghetti", "rms"), gap=1)
    wait(lambda: got["command"][2:], "the doubt")
    out["name"].publish(String(data="pasta"))
    status("learned")
    say(spoken("I would like some spaghetti", "awb"), gap=1)
    wait(lambda: got["command"][3:], "the word that was learned in passing")
    assert json.loads(got["command"][3])["slots"] == {"meal": "pasta"}
    out["right"].publish(Empty())
    status("confirmed")
    for _ in range(2):
        out["undo"].publish(Empty())
        status("undone")
    assert set_parameter("intents", "").successful


def over_a_topic():
    for _ in range(2):  # and again after it has been mended
        audio.publish(UInt8MultiArray(data=(b"\xff\xfb\x90\x00" + bytes(413)) * 3))
        assert "compressed" in status("problem")[-1]["message"]
        say(take("ball"))
        heard("ball")

    out["mute"].publish(Bool(data=True))
    settle()
    say(take("cup"), gap=1)
    time.sleep(1)
    out["mute"].publish(Bool(data=False))
    settle()
    say(take("drop"))
    heard("drop")

    out["wrong"].publish(Empty())
    assert "plainly the taught word 'drop'" in status("failed")[-1]["message"]
    assert set_parameter("sensitivity", 0.9).successful
    say(spoken("police"))
    heard("please")
    out["wrong"].publish(Empty())
    assert status("ignored")[-1]["word"] == "please"
    say(spoken("police"), take("ball"))
    heard("ball")

    assert "mug" in set_parameter("grammar", "bring mug").reason and not set_parameter("sensitivity", 3.0).successful
    assert set_parameter("grammar", "bring cup").successful and set_parameter("sensitivity", 0.55).successful
    say(take("ball"), take("bring"), take("cup"))
    heard("bring", "cup")
    commands()
    assert set_parameter("grammar", "please").successful
    out["forget"].publish(String(data="please"))
    status("forgotten")
    assert set_parameter("sensitivity", 0.5).successful and set_parameter("grammar", "").successful
    out["teach"].publish(String(data="mistake"))
    status("recording")
    out["cancel"].publish(Empty())
    status("cancelled")
    out["teach"].publish(String(data="s'il vous plaît"))
    status("recording")
    say(*(take("please", number) for number in range(3)))
    assert [step.get("have", step.get("takes")) for step in status("learned")] == [1, 2, 3, 3]
    say(take("please"))
    heard("s'il vous plaît")

    out["teach_from_sentences"].publish(String(data="window"))
    status("recording")
    say(*map(spoken, ["That is my window", "Open a window now", "Every window was shut"]), gap=1)
    status("learned")
    say(spoken("Wash this window first"))
    heard("window")
    wait(lambda: json.loads(got["words"][-1])[-2:] == ["s'il vous plaît", "window"], "the new list")
    out["type"].publish(String(data="coffee"))
    assert status("learned")[-1]["spelling"]["text"] == "coffee"
    say(spoken("coffee"))
    heard("coffee")


topic = ["-p", "audio_topic:=pcm", "-p", "channels:=2", "-p", "channel:=1"] if source == "topic" else []
signal.signal(signal.SIGINT, signal.default_int_handler)
arguments = ["ros", "--ros-args", "-r", "__node:=ear", "-r", "__ns:=/robot", "-p", f"vocab:={vocab}", *topic]
with subprocess.Popen([*COMMAND, *arguments]) as ear:
    try:
        wait(lambda: got["words"] and parameters.services_are_ready(), "the node")
        wait(lambda: all(p.get_subscription_count() for p in [*out.values(), *[audio] * bool(topic)]), "its topics")
        settle()
        say(take("ball"))
        heard("ball")
        wait(lambda: got["detection"], "the detection")
        found = json.loads(got["detection"][0])
        assert found["start"] < found["end"] and found["confidence"] > 0.6 and abs(found["stamp"] - time.time()) < 60
        if topic:
            over_a_topic()
        ear.send_signal(signal.SIGINT)
        assert ear.wait(30) == 0
    finally:
        ear.kill()
print("all heard")
