import numpy as np
import pandas as pd
import pytest

from paper import datasets, protocols
from paper.reading import DataError

BEFORE = np.arange(100.0)[:, None]
AFTER = BEFORE + 1000


@pytest.mark.parametrize("seed", range(5))
def test_a_case_splits_the_pairs_and_hides_the_matching(seed):
    case = protocols.draw_case(BEFORE, AFTER, 10, seed)
    assert sorted([*case.source.flat, *case.tracked_source.flat]) == list(range(100))
    assert np.array_equal(case.truth, case.source + 1000)
    assert np.array_equal(case.tracked_target, case.tracked_source + 1000)
    assert np.array_equal(case.source, BEFORE[case.rows])
    for mixed, ordered in ((case.target, case.truth), (case.shuffled_target, case.tracked_target)):
        assert sorted(mixed.flat) == sorted(ordered.flat)
        assert np.mean(mixed == ordered) < 0.5


def test_halves_share_no_individual():
    case = protocols.draw_case(BEFORE, AFTER, 5, 0)
    for source, target in protocols.disjoint_halves(case, 0):
        assert sorted([*source.flat, *(target - 1000).flat]) == sorted(case.source.flat)


def test_too_few_days_are_reported():
    with pytest.raises(DataError, match="6 true pairs are too few"):
        protocols.draw_case(BEFORE[:6], AFTER[:6], 5, 0)


def test_series_pairs_skip_days_with_a_gap():
    records = pd.DataFrame({"hour": range(72)}, pd.date_range("2020-01-01", periods=72, freq="h"))
    before, after = protocols.series_pairs(records.drop(records.index[24 + 5]), hour=2, delay=3)
    assert (before.ravel().tolist(), after.ravel().tolist()) == ([2, 50], [5, 53])
    assert len(protocols.hours_and_delays()) == 123


def test_scaling_survives_a_constant_column():
    scaled = protocols.robust_scale(pd.DataFrame({"a": [0, 2, 4, 6, 100], "b": 7}))
    assert scaled.to_dict("list") == {"a": [-1, -0.5, 0, 0.5, 24], "b": [0] * 5}


def test_moons_turn_counter_clockwise_and_keep_their_labels():
    case, labels = protocols.moons_case(90, seed=0)
    assert np.allclose(case.truth, case.source[:, ::-1] * [-1, 1])
    assert case.source[labels == 0, 0].mean() == pytest.approx(-0.5, abs=0.1)


def test_bird_steps_join_consecutive_autumn_weeks_of_one_bird():
    fixes = [
        ("a", "2010-09-10", 0, 0),  # before the season
        ("a", "2010-09-16", 179, 10),
        ("a", "2010-09-17", -177, 12),
        ("a", "2010-09-22", -178, 8),
        ("a", "2010-10-06", 50, 50),  # after a silent week
        ("b", "2010-10-13", 50, 50),  # the next week, but another bird
        ("b", "2010-10-20", 0, -50),  # the longest step
    ]
    frame = pd.DataFrame(fixes, columns=["bird", "time", "longitude", "latitude"])
    steps = protocols.bird_steps(frame.assign(time=pd.to_datetime(frame["time"])))
    assert protocols.to_degrees(steps.before).round(6).tolist() == [[-179, 11]]
    assert protocols.to_degrees(steps.after).round(6).tolist() == [[-178, 8]]
    with pytest.raises(DataError, match="needs 4 autumn tracks"):
        protocols.bird_case(steps, 0)


def test_guiding_tracks_leave_the_pool_whole(synthetic_data):
    steps = protocols.bird_steps(datasets.load_birds())
    case = protocols.bird_case(steps, 0)
    assert len(set(case.tracks)) == 4
    assert not set(case.tracks) & set(steps.track[case.rows])
    assert len(case.source) + len(case.tracks) == len(steps.track)
