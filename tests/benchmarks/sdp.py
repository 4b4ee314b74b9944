"""Algorithm 1 in the default scenario, both slots, in its two forms and against the release's."""

from functools import partial

import numpy as np

from tests.benchmarks.report import alternate, line, ratio_line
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
    line("sdp until within 0.15 bit, in s", np.median(new["near"]))
    for what, slow, quick, least in (
        ("sdp over the release's", old, new, None),
        ("sdp-lowrank over sdp", new, low_rank, 100),
        ("certified over sdp", new, certified, 1000),
    ):
        rates = f"at {slow['rate'].mean():.3f} and {quick['rate'].mean():.3f} bit"
        ratio_line(what, slow["end"], quick["end"], detail=rates, least=least)
