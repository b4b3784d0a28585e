"""A small neural network: a linear model, and one hidden layer beside it."""

from collections.abc import Callable

import numpy as np

from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.sampling import minibatches

_HIDDEN = 32
_BATCH = 256
_STEPS = 400
_LEARNING_RATE = 0.01
_EPSILON = 0.01
_RIDGE = 1500.0  # the effective number of cases at which the ridge on B is 1
_HIDDEN_RIDGE = 0.1  # on A, as a share of that
_MOST_GAIN = 1.0  # rate x curvature; at 2, some exactly regular histories amplify errors
_BLOCK = 512
_REACH = 2.0  # the sds beyond the inputs that were met, at which the familiarity is a half


class Network:
    """y = start + [h(x A), x] B, for standardised inputs x, with a ridge towards the first A and B.

    ``derivatives(outputs, cases)`` gives the loss's gradient for each of those rows of ``inputs``,
    and by output their total second derivative. Rows are drawn by ``weights`` and ``phase``. The
    fit is Adam (Kingma and Ba 2015), averaged over its second half (Polyak and Juditsky 1992).

    Plain Adam is chaotic on short or regular histories, where rounding error grows to 1%. So h is a
    ReLU with its corner rounded (SmeLU: Shamir, Lin and Coviello 2020), the ridge is a proximal
    step, and each rate is capped by the greatest Gauss-Newton curvature met so far.
    """

    def __init__(
        self,
        inputs: Numbers,
        weights: Numbers,
        phase: Numbers,
        derivatives: Callable[[Numbers, Numbers], tuple[Numbers, Numbers]],
        start: Numbers,
    ) -> None:
        batches = minibatches(weights, phase, _STEPS, _BATCH)
        some = inputs[np.concatenate(batches[:16])]
        self._centre, self._scale, self._start = some.mean(0), some.std(0) + 0.05, start
        self._ends = some.min(0), some.max(0)
        width = inputs.shape[1] + 1
        cut = width * _HIDDEN
        values = np.zeros(cut + (_HIDDEN + width) * len(start))
        self._first = values[:cut].reshape(_HIDDEN, width)
        self._second = values[cut:].reshape(_HIDDEN + width, -1)
        self._first.T[:-1] = np.random.default_rng(0).normal(0, width**-0.5, (width - 1, _HIDDEN))
        self._first.T[-1] = 0.5
        initial, hidden, index = values.copy(), self._second[:_HIDDEN], np.arange(len(values))
        ridge = (_RIDGE * (weights @ weights) / weights.sum() ** 2) ** 1.5
        ridge *= np.where(index < cut, _HIDDEN_RIDGE, 1)
        # Each column of B has its own curvature, and all of A shares one.
        group = np.where(index < cut, -1, (index - cut) % len(start))
        recent, greatest = np.zeros((2, len(start) + 1))

        momentum, square, average = np.zeros((3, len(values)))
        for step, batch in enumerate(batches):
            layer, slope = self._layer(inputs.take(batch, 0))
            outer, curvature = derivatives(layer.T @ self._second + start, batch)
            if step % 10 == 0:
                whole, part = (
                    np.linalg.norm(x @ x.T) / _BATCH**2 for x in (layer, layer[_HIDDEN:])
                )
                part *= np.mean(slope**2)
            curvature = np.append(whole * curvature, part * (hidden**2 @ curvature).sum())
            recent += max(0.1, 1 / (step + 1)) * (curvature - recent)
            greatest = np.maximum(greatest, recent)

            slope *= hidden @ outer.T
            gradient = np.concatenate([slope @ layer[_HIDDEN:].T, layer @ outer], None) / _BATCH
            momentum += 0.1 * (gradient - momentum)
            square += max(0.02, 1 / (step + 1)) * (gradient**2 - square)
            rate = _LEARNING_RATE * min(1, 1.6 - 1.5 * step / _STEPS)
            damping = np.maximum((np.sqrt(square) + _EPSILON) / rate, greatest[group] / _MOST_GAIN)
            values -= (momentum + ridge * (values - initial)) / (damping + ridge)
            if step >= _STEPS // 2:
                average += values
        values[:] = average / (_STEPS - _STEPS // 2)

    def __call__(self, inputs: Numbers) -> Numbers:
        """The outputs, for inputs on the last axis."""
        rows = inputs.reshape(-1, inputs.shape[-1])
        blocks = np.split(rows, range(_BLOCK, len(rows), _BLOCK))
        outputs = np.concatenate([self._layer(block)[0].T @ self._second for block in blocks])
        return (outputs + self._start).reshape(*inputs.shape[:-1], -1)

    def familiarity(self, inputs: Numbers) -> Numbers:
        """1 within the range of the inputs that it met, and falling towards 0 beyond that."""
        beyond = (inputs - inputs.clip(*self._ends)) / (self._scale * _REACH)
        return 1 / (1 + (beyond**2).sum(-1, keepdims=True))

    def _layer(self, inputs: Numbers) -> tuple[Numbers, Numbers]:
        """[h(x A), x] and the slope of h, with a column a case. x is clipped, and ends in a 1."""
        layer = np.empty((len(self._second), len(inputs)))
        ((inputs - self._centre) / self._scale).T.clip(-6, 6, out=layer[_HIDDEN:-1])
        layer[-1] = 1
        total = self._first @ layer[_HIDDEN:]
        slope = total.clip(0, 1)
        total -= 0.5 * slope
        np.multiply(slope, total, out=layer[:_HIDDEN])
        return layer, slope
