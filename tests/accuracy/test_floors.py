"""A quick, seeded slice of the accuracy suites. The floors are loose: only a ruined model fails."""

import numpy as np
import pandas as pd
import pytest

import reshapeot as rot
from accuracy import field_data, fields, film_data, shifts
from courses import branching
from paper import datasets
from speed import models, populations

pytestmark = pytest.mark.filterwarnings("ignore::reshapeot.GuidanceWarning")


def real(load):
    try:
        return load()
    except datasets.MissingDataError as missing:
        pytest.skip(str(missing))


def fields_scores(shift, overlap, seeds=3):
    rows = [fields.scores("", shift, overlap, seed) for seed in range(seeds)]
    return pd.DataFrame(rows).mean(numeric_only=True)


@pytest.mark.parametrize(("overlap", "links", "error"), [(1, 0.6, 0.27), (0.7, 0.47, 0.43)])
def test_a_table_of_tumours(overlap, links, error):
    found = fields_scores(field_data.SHIFTS["further"]["tumours"](), overlap)
    assert found["links"] > links and found["error"] < error
    assert 0.3 < found["stated"] / found["true"] < 2


@pytest.mark.parametrize("task", ["typos", "two sizes"])
def test_embeddings_of_sentences(task):
    assert fields_scores(real(field_data.SHIFTS["thirteen"][task]), 0.7, 1)["links"] > 0.75


@pytest.mark.parametrize(
    ("make", "population", "error"),
    [
        (shifts.noisy_moons, "closed", 0.07),
        (shifts.digits, "closed", 1),
        (lambda seed: shifts.thinned_clusters(seed, 300, 0.7), "open", 0.8),
        (lambda seed: shifts.thinned_clusters(seed, 300, 0), "resampled", 2.6),
        (shifts.drifting_crowd, "open", 0.006),
    ],
)
def test_synthetic_shifts(make, population, error):
    errors, populations = [], []
    for case in map(make, range(3)):
        points = case.source, case.target, case.tracked_source, case.tracked_target
        found = rot.transport(*points, population="auto")
        errors.append(np.linalg.norm(found.predict() - case.truth, axis=1).mean())
        populations.append(found.report.population)
    assert np.mean(errors) < error and populations.count(population) >= 2


def test_a_film_of_walkers():
    assert models.ours_film("", 10 * populations.CROWD, 0)() > 0.97


@pytest.mark.parametrize(
    ("name", "floor"), [("two-way crowd", 0.9), ("students", 0.72), ("dividing cells", 0.65)]
)
def test_noisy_real_films(name, floor):
    film = real(lambda: film_data.draw(name, True, 0))
    tracks = rot.time_course(film.points, film.frame, film.ids).tracks()
    assert film.link_f1(np.asarray(tracks["track"])) > floor


def test_fates_of_a_branching_population():
    found = pd.DataFrame(branching.errors("late decisions", 0)).set_index("method")
    ratios = found[["fates", "middle"]] / found[["fates", "middle"]].loc[branching.WADDINGTON]
    assert (ratios.drop(branching.WADDINGTON) < [1.25, 0.7]).all(axis=None)


def test_clones_improve_the_fates_of_cells():
    right = {name: models.ours_fates(name, 600, 0)() for name in ("no ids", "all clones")}
    assert right["no ids"] > 0.6 and right["all clones"] > 0.95
