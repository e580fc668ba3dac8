import copy
import pickle

import numpy as np
import pandas as pd
import pytest

import reshapeot as rot
from support import ROOT, clouds, gaussian, tracked


@pytest.mark.parametrize("kernel", ["linear", "rbf", "polynomial", gaussian])
def test_a_metric_survives_files_and_pickles(rng, tmp_path, kernel):
    metric, points = rot.fit_metric(*tracked(rng), kernel=kernel), clouds(rng)
    path = tmp_path / "métrique.npz"
    metric.save(path)
    loaded = rot.load_metric(path, kernel if callable(kernel) else None)
    for twin in (loaded, pickle.loads(pickle.dumps(metric)), copy.deepcopy(metric)):
        assert np.array_equal(twin.cost(*points), metric.cost(*points))
        assert repr(twin) == repr(metric)
    assert path.read_bytes() in pickle.dumps(metric)
    with np.load(path, allow_pickle=False) as arrays:
        assert arrays.files and all(arrays[name].dtype != object for name in arrays.files)


def test_a_large_metric_pickles_whole(rng):
    metric, points = rot.fit_metric(*tracked(rng, 200), kernel="rbf"), clouds(rng)
    pickled = pickle.dumps(metric)
    assert len(pickled) > 150_000
    assert np.array_equal(pickle.loads(pickled).cost(*points), metric.cost(*points))


def test_names_are_saved(rng, tmp_path):
    names = ["größe", "", "two\nlines"]
    rot.fit_metric(*(pd.DataFrame(p, columns=names) for p in tracked(rng))).save(tmp_path / "m")
    assert rot.load_metric(tmp_path / "m").feature_names == names


def test_a_custom_kernel_must_be_given_again(rng, tmp_path):
    rot.fit_metric(*tracked(rng), kernel=gaussian).save(tmp_path / "m")
    with pytest.raises(ValueError, match="kernel="):
        rot.load_metric(tmp_path / "m")


def test_bad_files(rng, tmp_path):
    metric, path = rot.fit_metric(*tracked(rng)), tmp_path / "m.npz"
    with pytest.raises(FileNotFoundError, match="m.npz"):
        rot.load_metric(path)
    with pytest.raises(FileNotFoundError):
        metric.save(tmp_path / "absent" / "m.npz")
    with pytest.raises(ValueError, match="null byte"):
        metric.save(f"{path}\0.bak")
    metric.save(path)
    whole = path.read_bytes()
    for length in range(0, len(whole), 97):
        path.write_bytes(whole[:length])
        with pytest.raises(ValueError, match="m.npz"):
            rot.load_metric(path)


@pytest.mark.parametrize("reg", [None, 0.5])
def test_a_result_pickles_without_its_dense_plan(rng, reg):
    res = rot.solve_sample(*clouds(rng, 200, 200), metric=rot.fit_metric(*tracked(rng)), reg=reg)
    plan, pickled = res.plan, pickle.dumps(res)
    assert len(pickled) < plan.nbytes / 4
    assert np.array_equal(pickle.loads(pickled).plan, plan)
    assert np.array_equal(pickle.loads(pickled).attributions(), res.attributions())


def test_pickles_of_format_version_1_still_load_whole():
    saved = pickle.loads((ROOT / "tests" / "released" / "version1.pickle").read_bytes())
    results = saved["results"]
    for result, plan, scores in zip(results, saved["plans"], saved["attributions"], strict=True):
        assert np.allclose(result.plan, plan) and np.allclose(result.attributions(), scores)
    assert list(map(repr, [results[0].report, *results, *saved["others"]])) == saved["texts"]
    X, Y = saved["data"][:2]
    assert np.allclose(results[0].metric.cost(X, Y), saved["cost"])
    assert np.allclose(results[0].metric.predict(X), Y[::-1], atol=0.05)
    assert results[0].report.population == "closed" and np.isnan(results[0].report.overlap)
    with pytest.raises(AttributeError, match="call transport"):
        results[0].predict()


def test_a_released_estimator_still_loads_whole():
    saved = pickle.loads((ROOT / "tests" / "released" / "version1_estimator.pickle").read_bytes())
    fitted, Xs = saved["estimator"], saved["Xs"]
    assert repr(fitted) == saved["text"]
    assert np.allclose(fitted.transform(Xs + 0.01), saved["moved"])
    assert np.allclose(fitted.transform_labels(saved["labels"]), saved["shares"])
    assert np.allclose(fitted.cost_, fitted.metric_.cost(Xs, saved["Xt"]))


def test_pickles_of_format_version_2_still_give_their_values():
    saved = pickle.loads((ROOT / "tests" / "released" / "version2.pickle").read_bytes())
    res, course, points = saved["result"], saved["course"], saved["points"]
    found = {
        "plan": res.plan,
        "partners": res.partners,
        "potentials": np.concatenate(res.potentials),
        "predicted": res.predict(),
        "moved": res.predict(points),
        "cost": res.metric.cost(points, points),
        "mapped": res.barycentric_map(),
        "attributions": res.attributions(),
        "pulled": course.pull(saved["values"]),
        "step_plan": course.results[1, 2].plan,
        "step_moved": course.results[1, 2].predict(points),
    }
    assert found.keys() == saved["answers"].keys()
    for name, values in found.items():
        np.testing.assert_allclose(values, saved["answers"][name], 1e-9, 1e-12, err_msg=name)
    assert list(map(repr, [res, res.report, res.metric, course])) == saved["texts"]
    assert res.metric.tails is None and res.metric.n_target_features == 2
    for report in (res.report, course.results[1, 2].report):
        assert report.family == "" and report.converged and np.isnan(report.expected_error_lower)


@pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")
def test_released_pickles_with_labels_find_the_classes_that_have_moved():
    saved = pickle.loads((ROOT / "tests" / "released" / "version2_labelled.pickle").read_bytes())
    course = saved["course"]
    found = {
        "fates": course.fates("side"),
        "halfway": course.interpolate(6),
        "step": saved["steps"]["2", "10"].predict(),
        "mapped": saved["result"].barycentric_map().to_numpy(),
        "adapted": saved["adapted"].predict(saved["points"]),
    }
    for name, values in saved["answers"].items():
        np.testing.assert_allclose(found[name], values, 1e-9, 1e-12, err_msg=name)
    assert list(saved["couplings"].kept) == [("2", "10")] and not saved["couplings"].sampled
    assert isinstance(saved["progress"], rot.Progress)


def test_a_released_estimator_and_a_plan_that_follows_clones_still_give_their_values():
    saved = pickle.loads((ROOT / "tests" / "released" / "version2_models.pickle").read_bytes())
    moved, points = saved["estimator"], saved["points"]
    found = {
        "moved": moved.transform(points),
        "back": moved.inverse_transform(Xt=points),
        "shares": moved.transform_labels(saved["labels"]),
        "coupling": moved.coupling_,
        "plan": rot.barycentric_map(saved["strangers"]),
        "predicted": saved["metric"].predict(points),
    }
    assert found.keys() == saved["answers"].keys()
    for name, values in found.items():
        np.testing.assert_allclose(values, saved["answers"][name], 1e-9, 1e-12, err_msg=name)
