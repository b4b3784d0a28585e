import numpy as np
import pytest
from pytest import approx

import stockbound as sb
from tests.bounds.samples import FACT_SETS, random_facts, row


@pytest.mark.parametrize("known", FACT_SETS[:3])
@pytest.mark.parametrize("target", [{"max_shortage": 0.4}, {"max_stockout": 0.15}])
def test_a_range_of_modes_matches_a_fine_scan(known, target):
    every = random_facts(FACT_SETS[-1], 4)
    for i in range(4):
        facts = row(every, i)
        demand = sb.Demand(**{name: facts[name] for name in ("low", "high", *known)})
        span = facts["high"] - facts["low"]
        modes = facts["mode"] + span * np.linspace(-0.2, 0.3, 20001)
        scan = sb.reorder_by_mode(demand, modes, **target)
        found = sb.reorder_with_mode_between(demand, modes[0], modes[-1], **target)
        assert -1e-9 <= (found.worst - np.nanmax(scan.worst)) / span < 1e-2
        assert -1e-9 <= (np.nanmin(scan.best) - found.best) / span < 1e-2


def test_a_range_of_modes_that_cannot_be_is_refused():
    with pytest.raises(sb.InputError, match="mode must be between 0 and 20"):
        sb.reorder_with_mode_between(sb.Demand(high=50, mean=10), 30, 40, max_shortage=1)
    with pytest.raises(sb.InputError, match="single peak"):
        sb.reorder_with_mode_between(sb.Demand(high=50, mean=25, sd=20), 0, 50, max_shortage=1)


def test_a_sweep_blanks_impossible_facts_but_raises_for_a_bad_target():
    demand = sb.Demand(high=50, mean=25, mode=32)
    assert sb.reorder_by_high(demand, [30, 50], max_shortage=2.25).worst == approx(
        [np.nan, 35], nan_ok=True
    )
    with pytest.raises(sb.InputError, match="max_shortage"):
        sb.reorder_by_high(demand, [30, 50], max_shortage=-1)


def test_variants_that_cannot_be_say_why():
    variants = sb.ten_percent_variants(sb.Demand(high=50, mean=25, sd=24), max_shortage=2)
    assert [v.name for v in variants if v.note] == ["Mean and sd +10%", "Sd +10%"]
    assert all(np.isnan(v.worst) == bool(v.note) for v in variants)


def test_the_value_of_known_facts():
    sd, mode = sb.value_of_facts(sb.Demand(high=50, mean=25, sd=10, mode=22), max_shortage=2.25)
    assert sd == approx(("sd", True, 35, 35 - 31.6815, 35 - 31.6815), abs=1e-4)
    assert mode.without == approx(25 + 100 / 9 - 2.25)


def test_the_value_of_facts_not_yet_known():
    sd, mode = sb.value_of_facts(sb.Demand(high=50, mean=25), max_shortage=2.25)
    assert sd == approx(("sd", False, 45.5, 0, 45.5 - 22.75))  # the largest sd, and an sd of 0
    assert mode == approx(("mode", False, 45.5, 10.5, 10.5))  # any mode gives 35
