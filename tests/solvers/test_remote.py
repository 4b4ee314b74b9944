"""What the solver's process sends to the window."""

import weakref

import numpy as np

from risgui.solvers.running.remote import StatusDecoder, StatusEncoder


def test_an_endless_run_frees_old_results_on_both_sides_and_seldom_repeats_its_phases():
    encoder, decoder = StatusEncoder(), StatusDecoder()
    blocks, curves, sent_bytes = [], [], 0
    for turn in range(300):
        blocks.append(np.full(2**10, float(turn)))
        curve = np.full(2**15, float(turn))
        data, starts_memo = encoder.encode((tuple(blocks), curve))
        received_blocks, received_curve = decoder.decode(data, starts_memo)
        assert [block[0] for block in received_blocks] == list(range(turn + 1))
        assert received_curve[0] == turn
        curves += weakref.ref(curve), weakref.ref(received_curve)
        sent_bytes += len(data)
    assert all(reference() is None for reference in curves[:400])
    assert sent_bytes < 1.25 * 300 * (blocks[0].nbytes + curve.nbytes)
