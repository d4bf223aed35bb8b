"""A tutor in a forked or spawned process."""

import pickle

import pytest

from support import DEMO, python
from wordtutor import Tutor, TutorError

FORKS = """
import faulthandler, os, sys, threading
from wordtutor import Tutor, TutorError, read_audio
from wordtutor.learning import forking
tutor, (samples, rate), busy = Tutor.open(sys.argv[1]), read_audio(sys.argv[2]), threading.Event()
def forked(name):
    if not (child := os.fork()):
        faulthandler.dump_traceback_later(60, exit=True)
        try:
            tutor.teach(name, [(samples, rate)]), tutor.forget(name)
            print(tutor.recognize((samples, rate)).best in tutor.words, flush=True)
        except TutorError as error:
            print(error, flush=True)
        os._exit(0)
    os.waitpid(child, 0)
"""


def test_children_forked_while_threads_listen_and_teach_all_work(vocab):
    code = """
def listen():
    listener = tutor.listener(rate)
    while not busy.is_set(): listener.feed(samples)
def teach():
    while not busy.is_set(): tutor.teach("more", [(samples, rate)]), tutor.forget("more")
threads = [threading.Thread(target=job) for job in (listen, teach)]
for thread in threads: thread.start()
for number in range(6): forked(f"child {number}")
busy.set()
"""
    finished = python(FORKS + code, vocab, DEMO["cup"][0])

    assert finished.stdout.split() == ["True"] * 6, finished.stderr
    assert Tutor.open(vocab).words == list(DEMO)


def test_a_child_forked_while_a_thread_is_stuck_is_refused(vocab):
    code = """
forking._PATIENCE_SECONDS, done = 0.1, threading.Event()
stuck = lambda *_: (busy.set(), done.wait())
threading.Thread(target=lambda: tutor.teach("more", [(samples, rate)], progress=stuck)).start()
busy.wait(), forked("child"), done.set()
"""
    assert "spawn it instead" in python(FORKS + code, vocab, DEMO["cup"][0]).stdout


def test_a_spawned_process_opens_the_same_file_and_one_in_memory_is_refused(vocab):
    code = """
import multiprocessing, sys
from wordtutor import Tutor
with multiprocessing.get_context("spawn").Pool(1) as pool:
    print(pool.apply(Tutor.recognize, (Tutor.open(sys.argv[1], verifier=False), sys.argv[2])).word)
"""
    assert python(code, vocab, DEMO["cup"][0]).stdout == "cup\n"
    with pytest.raises(TutorError, match="in memory"):
        pickle.dumps(Tutor())
