"""A small neural network: a linear model, and one hidden layer beside it."""

from collections.abc import Callable

import numpy as np

from stockbound.bounds.rows import Numbers

_HIDDEN = 32
_BATCH = 256
_STEPS = 400
_RATE = 0.01
_DECAY = 2000.0  # the pull towards the start, over the number of cases


class Network:
    """Fitted by Adam, from a fixed seed, and averaged over the second half of its steps.

    ``slope(outputs, cases)`` is the gradient of the loss for those rows of ``inputs``, which are
    drawn in proportion to ``weights``. The outputs start at ``start``.
    """

    def __init__(
        self,
        inputs: Numbers,
        weights: Numbers,
        slope: Callable[[Numbers, Numbers], Numbers],
        start: Numbers,
    ) -> None:
        random = np.random.default_rng(0)
        total = np.cumsum(weights, dtype=float)
        draws = _STEPS * _BATCH
        cases = np.searchsorted(total, (np.arange(draws) + 0.5) / draws * total[-1])
        batches = random.permutation(cases).reshape(_STEPS, _BATCH)
        some = inputs[batches[:16].ravel()]
        self._centre, self._scale = some.mean(0), some.std(0) + np.float32(0.05)
        inputs = self._standard(inputs)
        width = inputs.shape[1]
        cut = width * _HIDDEN
        values = np.zeros(cut + (_HIDDEN + width) * len(start), np.float32)
        self._first = values[:cut].reshape(width, _HIDDEN)
        self._second = values[cut:].reshape(_HIDDEN + width, -1)
        self._first[:-1] = random.normal(0, width**-0.5, (width - 1, _HIDDEN))
        self._start = start.astype(np.float32)
        decay = float(_DECAY * np.square(weights, dtype=float).sum() / total[-1] ** 2)

        drift, square, average = np.zeros((3, len(values)), np.float32)
        for step, batch in enumerate(batches):
            layer = self._layer(inputs[batch])
            outer = slope(layer @ self._second + self._start, batch) / _BATCH
            inner = outer @ self._second[:_HIDDEN].T * (layer[:, :_HIDDEN] > 0)
            parts = layer[:, _HIDDEN:].T @ inner, layer.T @ outer + decay * self._second
            gradient = np.concatenate(parts, axis=None)
            drift += 0.1 * (gradient - drift)
            square += max(0.02, 1 / (step + 1)) * (gradient**2 - square)
            values -= _RATE * min(1, 1.6 - 1.5 * step / _STEPS) * drift / (np.sqrt(square) + 1e-7)
            if step >= _STEPS // 2:
                average += values
        values[:] = average / (_STEPS - _STEPS // 2)

    def __call__(self, inputs: Numbers) -> Numbers:
        """The outputs, for inputs on the last axis."""
        layer = self._layer(self._standard(inputs.reshape(-1, inputs.shape[-1])))
        return (layer @ self._second + self._start).reshape(*inputs.shape[:-1], -1)

    def _standard(self, inputs: Numbers) -> Numbers:
        """Inputs of like size, none far beyond those learnt from, and a column of ones."""
        scaled = np.clip((inputs - self._centre) / self._scale, -6, 6)
        return np.column_stack([scaled, np.ones(len(inputs), np.float32)])

    def _layer(self, inputs: Numbers) -> Numbers:
        return np.concatenate([np.maximum(inputs @ self._first, 0), inputs], axis=1)
