"""What each of the verdicts' cues is worth on speech that they were not fitted on.

    python scripts/verdict_cues.py SPEECH WORK [first | second]

WORK keeps the trials, as for `python -m wordtutor.fitting --work`. Each figure is by how many percent the log loss on a
held-out corpus rises without the cue, as a mean over the corpora. Two fits differ by about one.
"""

import functools
import sys
from pathlib import Path

import numpy as np

from wordtutor.fitting.verdict.build import trials_of
from wordtutor.fitting.verdict.cases import first_cases, second_cases
from wordtutor.fitting.verdict.material import CORPORA
from wordtutor.fitting.verdict.regression import fitted

OUTCOMES = trials_of("embedding", Path(sys.argv[1]), Path(sys.argv[2]))


def log_loss(fitted_on, tested_on, dropped):
    kept = np.array(fitted_on.cues) != dropped
    verdict = fitted(fitted_on._replace(evidence=fitted_on.evidence * kept), networks=1)
    odds = verdict.network(np.column_stack([np.clip(tested_on.evidence, *verdict.bounds), tested_on.settings]))[:, 0]
    return tested_on.weights @ np.logaddexp(0, np.where(tested_on.right, -odds, odds))


def costs(which, corpus):
    sides = [
        [guess for home in OUTCOMES if (home.corpus == corpus) == held for guess in home.guesses] for held in (0, 1)
    ]
    cases_of = first_cases if which == "first" else functools.partial(second_cases, fitted(first_cases(sides[0])))
    fitted_on, tested_on = map(cases_of, sides)
    whole = log_loss(fitted_on, tested_on, "")
    return {cue: 100 * (log_loss(fitted_on, tested_on, cue) / whole - 1) for cue in fitted_on.cues}


for which in sys.argv[3:] or ("first", "second"):
    by_corpus = [costs(which, corpus) for corpus in CORPORA]
    for cue in by_corpus[0]:
        print(f"{which} {cue}: {np.mean([each[cue] for each in by_corpus]):+.1f}", flush=True)
