"""A real rclpy node whose topics are awkward: latched before the start, silent, or of another type.

It prints the words that it got, and what came on the topics of ROS4HRI.
"""

import json
import subprocess
import sys
import time

import rclpy
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Bool, Float32MultiArray, String, UInt8MultiArray

from support import COMMAND, spaced, take

rclpy.init(args=[])
node, words, problems = rclpy.create_node("client"), [], []
node.create_subscription(String, "/wordtutor/word", lambda message: words.append(message.data), 10)
node.create_subscription(String, "/wordtutor/status", lambda got: problems.append(json.loads(got.data)["message"]), 10)
latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
(mute := node.create_publisher(Bool, "/wordtutor/mute", latched)).publish(Bool(data=True))
voices, speech = [], []
for topic, into, quality in (("tracked", voices, latched), ("anonymous_speaker/speech", speech, 10)):
    node.create_subscription(String, f"/humans/voices/{topic}", lambda got, into=into: into.append(got.data), quality)


def wait(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline and ear.poll() is None, (words, problems)
        rclpy.spin_once(node, timeout_sec=0.02)


def told(text):
    wait(lambda: any(text in problem for problem in problems))
    problems.clear()


def say(word):
    data = (32767 * spaced([take(word)], 1)).astype("<i2").tobytes()
    for at in range(0, len(data), 6400):
        audio.publish(UInt8MultiArray(data=data[at : at + 6400]))
        time.sleep(0.01)


options = ["--ros-args", "-p", "audio_topic:=pcm", "-p", "use_sim_time:=true"]  # and nobody publishes a clock
with subprocess.Popen([*COMMAND, "ros", "--vocab", sys.argv[1], *options]) as ear:
    try:
        told("nobody publishes it")
        wrong = node.create_publisher(Float32MultiArray, "/pcm", 10)
        told("is std_msgs/msg/Float32MultiArray; it must be one of")
        node.destroy_publisher(wrong)
        audio = node.create_publisher(UInt8MultiArray, "/pcm", 1000)
        told("its publisher sends nothing")
        say("cup")
        told("its publisher sends nothing")
        mute.publish(Bool(data=False))
        time.sleep(1)
        say("ball")
        wait(lambda: words and voices[1:] and speech)
    finally:
        ear.kill()
print(json.dumps([words, json.loads(voices[1]), json.loads(*speech)]))
