"""What the process behind warm_start.py has loaded."""

import gc

import wordtutor.cli
import wordtutor.evaluation.experiment
import wordtutor.evaluation.report

tutor = wordtutor.Tutor()
for word, takes in list(wordtutor.demo_takes().items())[:2]:
    tutor.teach(word, takes[:2])
    tutor.transcribe(takes[2])
gc.freeze()
