"""One set of invariants, run over every set of facts."""

from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import stockbound as sb
from tests.bounds.samples import FACT_SETS, MEASURES, dense_lp, random_facts, row, shares

every_fact_set = pytest.mark.parametrize("known", FACT_SETS, ids=lambda k: "+".join(k) or "range")
every_measure = pytest.mark.parametrize("measure", MEASURES)


def levels(facts, seed=1):
    """Levels inside and outside the range, and on its ends, the mean and the mode."""
    rng = np.random.default_rng(seed)
    low, high = facts["low"], facts["high"]
    t = low + (high - low) * rng.uniform(-0.1, 1.1, low.size)
    for name in ("low", "high", "mean", "mode"):
        t = np.where(rng.random(t.size) < 0.06, facts.get(name, t), t)
    return t


def targets(facts, measure, seed=2):
    x = shares(np.random.default_rng(seed), facts["low"].size, edges=True) ** 3
    return x * facts["high"] if measure == "shortage" else x


def scale_of(facts, measure):
    return facts["high"] - facts["low"] if measure == "shortage" else np.ones(facts["low"].size)


@every_fact_set
@every_measure
def test_bounds_agree_with_a_dense_lp(known, measure):
    count = 40 if len(known) == 3 else 12
    facts = random_facts(known, count)
    t, scale = levels(facts), scale_of(facts, measure)
    best, worst = getattr(sb.Demand(**facts), measure)(t)
    lp_best, lp_worst = np.transpose([dense_lp(row(facts, i), t[i], measure) for i in range(count)])
    # A grid leaves distributions out, so the LP can only be inside the exact interval.
    for gap in ((worst - lp_worst) / scale, (lp_best - best) / scale):
        assert gap.min() > -1e-6
        assert gap.max() < (2e-6 if measure == "shortage" else 2e-4)


@every_fact_set
@every_measure
@pytest.mark.parametrize("side", ["best", "worst"])
def test_the_extreme_distribution_has_the_facts_and_attains_the_bound(known, measure, side):
    facts = random_facts(known, 5000, edges=True)
    demand, t, span = sb.Demand(**facts), levels(facts), facts["high"] - facts["low"]
    found = getattr(demand, f"{side}_distribution")(t, measure.split("_")[0])
    assert_allclose(found.weights.sum(axis=1), 1, atol=1e-12)
    assert (found.weights >= 0).all()
    assert (facts["low"] <= found.lows.T).all() and (facts["high"] >= found.highs.T).all()
    if "mode" in known:
        assert ((facts["mode"] == found.lows.T) | (facts["mode"] == found.highs.T)).all()
    for name in {"mean", "sd"} & set(known):
        assert_allclose((getattr(found, name) - facts[name]) / span, 0, atol=1e-9)
    gap = getattr(found, measure)(t) - getattr(getattr(demand, measure)(t), side)
    assert_allclose(gap / scale_of(facts, measure), 0, atol=1e-5 if "mode" in known else 1e-9)


@every_fact_set
@every_measure
@pytest.mark.parametrize("side", ["best", "worst"])
def test_the_inverse_is_the_smallest_level_that_meets_the_target(known, measure, side):
    facts = random_facts(known, 5000, edges=True)
    demand, target = sb.Demand(**facts), targets(facts, measure)
    t = getattr(demand.reorder_point(**{MEASURES[measure]: target}), side)
    step, scale = 1e-6 * (facts["high"] - facts["low"]), scale_of(facts, measure)
    assert (t >= 0).all()
    at = t if side == "worst" else t + 1e-6 * step
    assert (getattr(getattr(demand, measure)(at), side) <= target + 1e-9 * scale).all()
    assert (getattr(getattr(demand, measure)(t - step), side) > target)[t > step].all()


@every_measure
def test_more_facts_never_widen_the_interval(measure):
    facts = random_facts(FACT_SETS[-1], 3000, edges=True)
    t, target = levels(facts), {MEASURES[measure]: targets(facts, measure)}
    answers = {}
    for known in FACT_SETS:
        demand = sb.Demand(**{name: facts[name] for name in ("low", "high", *known)})
        answers[known] = getattr(demand, measure)(t), demand.reorder_point(**target)
    for fewer, more in permutations(FACT_SETS, 2):
        if set(fewer) < set(more):
            for wide, narrow in zip(answers[fewer], answers[more], strict=True):
                assert (wide.best <= narrow.best + 1e-8).all()
                assert (narrow.best <= narrow.worst + 1e-8).all()
                assert (narrow.worst <= wide.worst + 1e-8).all()


def real_distributions():
    """Mixtures on [0, 1] whose parts share a mode: (parts, mode)."""
    rng = np.random.default_rng(3)
    for mode in rng.uniform(0.05, 0.95, 6):
        k = rng.uniform(1, 30)
        beta, triangle = stats.beta(1 + k * mode, 1 + k * (1 - mode)), stats.triang(mode)
        for parts in ([beta], [triangle], [beta, triangle, stats.uniform()]):
            yield parts, mode


@every_fact_set
def test_real_distributions_lie_inside(known):
    x = np.linspace(0, 1, 2001)
    for parts, mode in real_distributions():
        mean = np.mean([part.mean() for part in parts])
        sd = np.sqrt(np.mean([part.var() + part.mean() ** 2 for part in parts]) - mean**2)
        tail = np.mean([part.sf(x) for part in parts], axis=0)
        short = np.append(np.cumsum((tail[1:] + tail[:-1])[::-1])[::-1] / 4000, 0)
        facts = {"mean": mean, "sd": sd, "mode": mode}
        demand = sb.Demand(high=1, **{name: facts[name] for name in known})
        for true, (best, worst) in (
            (tail, demand.stockout_probability(x)),
            (short, demand.shortage(x)),
        ):
            assert (best - 1e-6 <= true).all() and (true <= worst + 1e-6).all()


@every_fact_set
@every_measure
@pytest.mark.parametrize(("shift", "factor"), [(0, 1e-5), (0, 1e7), (1e4, 3.7), (1e9, 1e5)])
def test_shifting_and_scaling_commute(known, measure, shift, factor):
    facts = random_facts(known, 1000, edges=True)
    moved = {name: x * factor + (0 if name == "sd" else shift) for name, x in facts.items()}
    span, size = facts["high"] - facts["low"], factor if measure == "shortage" else 1
    here, there = sb.Demand(**facts), sb.Demand(**moved)
    t = facts["low"] + span * np.linspace(-0.1, 1.1, 1000)
    gap = np.array([*getattr(there, measure)(t * factor + shift)]) / size
    gap -= [*getattr(here, measure)(t)]
    assert_allclose(gap / scale_of(facts, measure), 0, atol=1e-7)

    target = targets(facts, measure)
    old = np.array([*here.reorder_point(**{MEASURES[measure]: target})])
    new = np.array([*there.reorder_point(**{MEASURES[measure]: target * size})])
    assert_allclose((((new - shift) / factor - old) / span)[old > 0], 0, atol=1e-6)


@pytest.mark.parametrize("known", [("mean", "sd"), ("mean", "sd", "mode")])
@every_measure
def test_no_high_is_the_limit_of_a_large_one(known, measure):
    facts = random_facts(known, 2000)
    t, span = levels(facts), facts["high"] - facts["low"]
    target = {MEASURES[measure]: scale_of(facts, measure) * np.linspace(0.002, 0.9, 2000)}
    open_ended, far = sb.Demand(**facts | {"high": None}), sb.Demand(**facts | {"high": span * 1e9})
    assert_allclose([*getattr(open_ended, measure)(t)], [*getattr(far, measure)(t)], atol=1e-5)
    assert_allclose(
        [*open_ended.reorder_point(**target)], [*far.reorder_point(**target)], atol=1e-5
    )
    for side in ("best", "worst"):
        found = getattr(open_ended, f"{side}_distribution")(t, measure.split("_")[0])
        assert_allclose([found.mean, found.sd], [facts["mean"], facts["sd"]], rtol=1e-7)


@every_measure
def test_one_call_mixes_rows_and_equals_single_calls(measure):
    parts = [random_facts(known, 40, seed=i, edges=True) for i, known in enumerate(FACT_SETS)]
    order = np.random.default_rng(4).permutation(240)
    facts = {
        name: np.concatenate([part.get(name, np.full(40, np.nan)) for part in parts])[order]
        for name in parts[-1]
    }
    t, target, key = levels(random_facts((), 240)), targets(facts, measure), MEASURES[measure]
    demand = sb.Demand(**facts)
    together = [*getattr(demand, measure)(t), *demand.reorder_point(**{key: target})]
    for i in range(240):
        one = sb.Demand(**row(facts, i))
        alone = [*getattr(one, measure)(t[i]), *one.reorder_point(**{key: target[i]})]
        assert all(type(x) is float for x in alone)
        assert alone == pytest.approx([x[i] for x in together], abs=1e-9)
