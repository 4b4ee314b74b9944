"""Algorithm 1 in the default scenario, both slots, against the release's."""

from functools import partial

import numpy as np

from tests.benchmarks.report import alternate, ratio_line
from tests.benchmarks.versions import probe, roots

DRAWS = 3


def run():
    if not roots():
        return
    with probe(roots()[0]) as ours, probe(roots()[1]) as release:
        sides = [(ours, "sdp-lowrank"), (release, "sdp"), (ours, "sdp"), (ours, "certified")]
        answers = alternate([partial(ask, "sdp", method) for ask, method in sides], DRAWS)
    low_rank, old, new, certified = (
        {name: np.array([answer[name] for answer in side]) for name in side[0]} for side in answers
    )
    for what, slow, quick, key, least in (
        ("sdp-lowrank over the released sdp", old, low_rank, "end", 500),
        ("sdp within 0.15 bit, sooner than the release", old, new, "near", 3),
        ("sdp to its end, sooner than the release", old, new, "end", None),
        ("certified over sdp", new, certified, "end", 1000),
    ):
        rates = f"at {slow['rate'].mean():.3f} and {quick['rate'].mean():.3f} bit"
        ratio_line(what, slow[key], quick[key], detail=rates, least=least)
