"""Films whose truth is known: momentum, gaps, clutter, divisions, few individuals and the globe."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import reshapeot as rot

pytestmark = pytest.mark.filterwarnings("ignore:No id is seen at two times")
PLACE = ["x", "y"]


def walkers(count=30, times=range(10), speed=0.3, momentum=0.95, drift=0, seed=0):
    """About one to a unit of area. Their velocities change slowly."""
    rng, parts = np.random.default_rng(seed), []
    place, velocity = rng.uniform(0, count**0.5, (count, 2)), rng.normal(0, speed, (count, 2))
    for time, duration in zip(times, np.diff(times, append=0), strict=True):
        parts.append(pd.DataFrame(place, columns=PLACE).assign(t=time, who=range(count)))
        place = place + duration * (velocity + [drift, 0])
        velocity = momentum * velocity + (1 - momentum**2) ** 0.5 * rng.normal(0, speed, (count, 2))
    return pd.concat(parts).sample(frac=1, random_state=seed).reset_index(drop=True)


def solve(film, ids=None, **options):
    features = film.columns.drop(["t", "who"])
    return rot.time_course(film[features], film["t"], ids, **options)


def true_predecessors(film):
    rows = film.assign(row=range(len(film))).sort_values("t")
    before = rows.groupby("who")["row"].shift().where(rows["who"] >= 0)
    return before.reindex(film.index).fillna(-1).to_numpy(int)


def link_f1(film, tracks):
    true, found = true_predecessors(film), tracks["predecessor"].to_numpy()
    return 2 * np.sum((true == found) & (true >= 0)) / (np.sum(true >= 0) + np.sum(found >= 0))


def noisy(film, seed=0):
    rng = np.random.default_rng(seed)
    false = film.sample(frac=0.1, random_state=rng).assign(who=-1)
    false[PLACE] += rng.normal(size=(len(false), 2))
    return pd.concat([film.sample(frac=0.9, random_state=rng), false], ignore_index=True)


def nearest_is_right(film):
    true, places = true_predecessors(film), film["x"].to_numpy() + 1j * film["y"].to_numpy()
    distances = np.where(np.subtract.outer(*[film["t"].to_numpy()] * 2) == 1, 0, np.inf)
    return np.mean(
        (distances + abs(places[:, None] - places)).argmin(1)[true >= 0] == true[true >= 0]
    )


@pytest.fixture(scope="module")
def doubtful():
    film = noisy(walkers(60, range(12), speed=0.4, momentum=0.8))
    return film, solve(film)


@pytest.mark.parametrize("drift", [0, 3])
def test_momentum_and_a_common_stream_link_what_nearness_cannot(drift):
    film = walkers(speed=0.6 / (1 + drift), drift=drift)
    course = solve(film)
    assert nearest_is_right(film) < 0.75 and link_f1(film, course.tracks()) > 0.95
    assert {result.report.family for result in course.results.values()} == {"film"}


def test_uneven_times_are_respected():
    film = walkers(times=np.cumsum([0, 1, 0.2, 3, 1, 0.5, 3, 0.3, 2]), momentum=0.99)
    assert link_f1(film, solve(film).tracks()) > 0.98


def test_gaps_are_closed_up_to_max_gap_and_false_detections_stay_alone():
    film = noisy(walkers(speed=0.2))
    tracks = solve(film).tracks()
    assert link_f1(film, tracks) > 0.95
    assert (tracks["predecessor"][film["who"] < 0] < 0).mean() > 0.85
    for max_gap in (0, 1):
        before = solve(film, max_gap=max_gap).tracks()["predecessor"]
        assert (film["t"] - film["t"].to_numpy()[before])[before >= 0].max() == max_gap + 1


def test_a_known_track_stays_whole_and_keeps_its_id(tmp_path):
    film = walkers()
    film = film[(film["who"] != 0) | ~film["t"].between(2, 6)]
    ids = film["who"].map({0: "ann", 1: "bo"}).where((film["who"] == 0) | (film["t"] < 3))
    solve(film, ids).save(tmp_path / "film.npz")
    tracks = rot.load_course(tmp_path / "film.npz").tracks(min_probability=0.5)
    assert (
        tracks["id"].fillna("").tolist() == film["who"].map({0: "ann", 1: "bo"}).fillna("").tolist()
    )
    assert tracks["track"][film["who"].to_numpy() == 0].nunique() == 1


def test_probabilities_are_calibrated_and_buy_certainty(doubtful):
    film, course = doubtful
    tracks = course.tracks()
    right = tracks["predecessor"] == true_predecessors(film)
    for low, high in ((0.4, 0.8), (0.8, 0.95), (0.95, 1)):
        claims = tracks["probability"].between(low, high)
        assert claims.sum() > 40
        assert right[claims].mean() == pytest.approx(tracks["probability"][claims].mean(), abs=0.12)
    sure = course.tracks(min_probability=0.9)["predecessor"]
    assert_array_equal(sure, tracks["predecessor"].where(tracks["probability"] >= 0.9, -1))


def test_plans_partners_and_fates_agree_with_the_tracks(doubtful):
    film, course = doubtful
    tracks, times = course.tracks(), film["t"].to_numpy()
    for (start, end), result in course.results.items():
        before = tracks["predecessor"][times == end].to_numpy()
        targets = np.flatnonzero((before >= 0) & (times[before] == start))
        sources = np.searchsorted(np.flatnonzero(times == start), before[targets])
        claimed = tracks["probability"][times == end].iloc[targets]
        assert_allclose(len(result.plan) * result.plan[sources, targets], claimed, atol=0.05)
        assert_array_equal(np.asarray(result.partners)[sources], targets)
        assert np.sum(result.partners >= 0) == len(targets)


def test_a_row_that_lacks_a_coordinate_is_linked_and_one_that_lacks_both_is_not():
    film = walkers(speed=0.1)
    for who, time, column in (1, 0, "x"), (2, 4, "y"), (3, 9, "x"), (4, 6, PLACE):
        film.loc[(film["who"] == who) & (film["t"] == time), column] = np.nan
    tracks = solve(film).tracks()
    assert tracks.groupby(film["who"])["track"].nunique()[1:5].tolist() == [1, 1, 1, 2]


def test_values_are_carried_across_a_gap():
    film = walkers(times=range(5), speed=0.1).query("who != 3 or t != 2")
    pulled = solve(film).pull(film["who"].astype(float), start=0)
    assert_allclose(pulled, film["who"][film["t"] == 0], atol=0.05)


def dividing():
    film, parts = walkers(40, speed=0.05), []
    for mother in range(16):
        later = film[(film["who"] == mother) & (film["t"] > 1 + mother % 6)]
        apart = 0.12 * np.array([np.cos(mother), np.sin(mother)])
        film.loc[later.index, PLACE] += apart
        parts.append(later.assign(**(later[PLACE] - apart)))
    return pd.concat([film, *parts], ignore_index=True)


def test_divisions_are_found_where_there_are_some_and_only_there(doubtful):
    film = dividing()
    tracks = solve(film).tracks()
    daughters = tracks[tracks["mother"] >= 0].sort_values("time").drop_duplicates("track")
    right = film["who"].to_numpy()[daughters["predecessor"]] == film["who"][daughters.index]
    assert 28 <= right.sum() <= len(daughters) <= 34
    assert (solve(film, divisions=False).tracks()["mother"] < 0).all()
    assert (doubtful[1].tracks()["mother"] < 0).all()


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("population", ["auto", "open"])
@pytest.mark.parametrize("known", [False, True])
def test_a_few_individuals_are_tracked_as_others_come_and_go(count, population, known):
    crowd = walkers(count + 3, speed=0.05, seed=count)
    stays = crowd["who"] < count
    for film in crowd[stays], crowd[stays | ((crowd["t"] - 2 * crowd["who"]) % 10 < 3)]:
        ids = film["who"].where(film["who"] == 0) if known else None
        tracks = solve(film, ids, population=population).tracks()
        assert tracks["track"][film["who"] < count].nunique() == count


@pytest.mark.parametrize("kind", ["number", "category", "incomplete"])
def test_a_further_column_informs_the_links(kind):
    film, rng = walkers(speed=0.6, momentum=0), np.random.default_rng(0)
    size = 100 + film["who"] + rng.normal(0, 0.3, len(film))
    column = {
        "number": size,
        "category": (film["who"] % 8).astype("category"),
        "incomplete": size.where(rng.random(len(film)) > 0.1),
    }
    plain = link_f1(film, solve(film, population="open").tracks())
    assert link_f1(film, solve(film.assign(size=column[kind])).tracks()) > plain + 0.1


@pytest.mark.parametrize(("features", "shift"), [(2, 3), (8, 3)])
def test_strangers_in_a_few_features_are_still_resampled(features, shift):
    rng, times = np.random.default_rng(0), np.repeat(range(3), 100)
    course = rot.time_course(rng.normal(size=(300, features)) + shift * times[:, None], times)
    assert {result.report.population for result in course.results.values()} == {"resampled"}


def test_one_doubtful_frame_leaves_the_others_linked():
    film = walkers(speed=0.1)
    jumbled = film["t"] == 5
    film.loc[jumbled, PLACE] = np.random.default_rng(1).uniform(0, 5, (30, 2))
    course = solve(film)
    assert "resampled" not in {result.report.population for result in course.results.values()}
    assert link_f1(film.assign(who=film["who"].mask(jumbled, -1)), course.tracks()) > 0.85


def test_threads_executors_and_files_change_nothing(doubtful):
    film, course = doubtful
    with ThreadPoolExecutor(2) as executor:
        assert solve(film, executor=executor, threads=3)._bytes == course._bytes
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(course)).tracks(), course.tracks())


def on_the_globe(film, longitude, latitude):
    """A unit becomes about 64 km around the given place."""
    turn, tilt = np.radians([longitude, latitude])
    east, north = (film[PLACE] - film[PLACE].mean()).to_numpy().T / 100
    outwards = np.cos(tilt) - north * np.sin(tilt) + 1j * east
    degrees = {
        "lat": np.degrees(np.arctan2(np.sin(tilt) + north * np.cos(tilt), abs(outwards))),
        "lon": np.angle(outwards * np.exp(1j * turn), deg=True),
    }
    return film.drop(columns=PLACE).assign(**degrees)


@pytest.mark.parametrize("centre", [(180, 10), (30, 90), (0, -89.5)])
def test_degrees_are_right_across_the_date_line_and_at_the_poles(centre):
    film = walkers(speed=0.2)
    ids, birds = film["who"].where(film["who"] < 5), on_the_globe(film, *centre)
    course, flat = solve(birds, ids, coordinates="lonlat"), solve(film, ids)
    assert link_f1(film, course.tracks()) > 0.98
    result = course.results[3, 4]
    later = birds.loc[birds["t"] == 4, ["lat", "lon"]]
    assert_array_equal(result.predict(), later.iloc[result.partners])
    upper = flat.results[3, 4].report.expected_error_upper
    assert result.report.expected_error_upper == pytest.approx(63.7 * upper, rel=0.5)
    assert (course.interpolate(3.5)["lat"] - centre[1]).abs().max() < 4


def test_a_film_whose_metric_could_not_be_saved_is_refused():
    film = walkers(1, range(4))
    with pytest.raises(ValueError, match="overflows; rescale"):
        solve(film.assign(**(1e100 * film[PLACE])), population="open")


def test_longitudes_that_jump_are_warned_of():
    with pytest.warns(rot.InputWarning, match='coordinates="lonlat"'):
        solve(on_the_globe(walkers(times=range(3)), 180, 0))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_gap": -1}, "max_gap must be a whole number of at least 0"),
        ({"divisions": "yes"}, "divisions must be 'auto', True or False"),
        ({"divisions": True, "population": "closed"}, "the population is closed"),
        ({"coordinates": "utm"}, "coordinates must be one of"),
        ({"coordinates": "lonlat"}, "a latitude lies between"),
    ],
)
def test_bad_options_are_refused_with_the_cause(options, message):
    with pytest.raises(ValueError, match=message):
        solve(walkers(times=range(3)).eval("y = y + 100"), **options)


@pytest.mark.filterwarnings("ignore::reshapeot.GuidanceWarning")
def test_doubtful_links_do_not_teach_a_fixed_category_to_change():
    rng = np.random.default_rng(0)
    sizes = np.exp(rng.normal(0.15, 0.06, (12, 48)).cumsum(axis=0))  # growth curves that cross
    day, who = np.divmod(np.arange(sizes.size), 48)
    table = pd.DataFrame({"size": sizes.ravel(), "diet": pd.Categorical(who % 4)})
    course = rot.time_course(table, day, np.where(who < 10, who, -1))
    assert np.diag(course.transitions("diet")).min() > 0.95
