"""The calibrated rule's network. BLAS would start threads that compete with ours, and would round
a row differently depending on the batch.
"""

from __future__ import annotations

import numpy as np

from .jit import Matrix, OutMatrix, OutVector, Vector, helper, kernel


@helper
def _layer(a: Vector, b: Vector, layer: Matrix, out_a: OutVector, out_b: OutVector) -> None:
    """Two signals through one layer, whose last row holds its offsets. Inputs come in fours."""
    for unit in range(layer.shape[1]):
        out_a[unit] = out_b[unit] = layer[-1, unit]
    for i in range(0, len(layer) - 1, 4):
        a0, a1, a2, a3 = a[i], a[i + 1], a[i + 2], a[i + 3]
        b0, b1, b2, b3 = b[i], b[i + 1], b[i + 2], b[i + 3]
        row0, row1, row2, row3 = layer[i], layer[i + 1], layer[i + 2], layer[i + 3]
        for unit in range(layer.shape[1]):
            w0, w1, w2, w3 = row0[unit], row1[unit], row2[unit], row3[unit]
            out_a[unit] = out_a[unit] + a0 * w0 + a1 * w1 + a2 * w2 + a3 * w3
            out_b[unit] = out_b[unit] + b0 * w0 + b1 * w1 + b2 * w2 + b3 * w3


@helper
def _rectify(signal: OutVector) -> None:
    for unit in range(len(signal)):
        signal[unit] = max(signal[unit], 0.0)


@kernel
def forward(inputs: Matrix, first: Matrix, second: Matrix, third: Matrix, out: OutMatrix) -> None:
    """Write the outputs for an even number of rows, taking one from each half at a time."""
    half, wide, narrow = len(inputs) // 2, first.shape[1], second.shape[1]
    early, late = np.empty(2 * wide), np.empty(2 * narrow)
    for row in range(half):
        _layer(inputs[row], inputs[half + row], first, early[:wide], early[wide:])
        _rectify(early)
        _layer(early[:wide], early[wide:], second, late[:narrow], late[narrow:])
        _rectify(late)
        _layer(late[:narrow], late[narrow:], third, out[row], out[half + row])
