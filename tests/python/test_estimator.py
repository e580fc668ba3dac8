import pickle

import numpy as np
import ot
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC
from sklearn.utils.validation import check_is_fitted

import reshapeot as rot
from support import assert_close, clouds, moons, tracked, turn


@pytest.mark.parametrize("labelled_targets", [False, True])
def test_without_guidance_it_is_pots_estimator(rng, labelled_targets):
    (Xs, Xt), new = clouds(rng), rng.normal(size=(11, 3))
    ys, yt = np.arange(30) % 3, np.arange(25) % 3
    known = np.where(np.arange(25) < 9, yt, -1) if labelled_targets else None
    ours, pots = (
        kind().fit(Xs, ys, Xt, known) for kind in (rot.ReshapeTransport, ot.da.EMDTransport)
    )
    assert_close(ours.coupling_, pots.coupling_)
    for method, arguments in [
        ("transform", {"Xs": Xs}),
        ("transform", {"Xs": new}),
        ("inverse_transform", {"Xt": Xt}),
        ("inverse_transform", {"Xt": new}),
        ("transform_labels", {"ys": ys}),
        ("inverse_transform_labels", {"yt": yt}),
    ]:
        assert_close(getattr(ours, method)(**arguments), getattr(pots, method)(**arguments))


def test_guidance_adapts_a_classifier_in_a_pipeline(rng):
    Xs, labels, pairs = moons(rng, 200), np.arange(200) % 2, moons(rng, 40)
    Xt, errors = turn(Xs, 90), []
    for alpha in (0, 1e4):
        pipeline = make_pipeline(rot.ReshapeTransport("rbf", 2, alpha), SVC(C=10, gamma=1))
        guidance = {"Xt": Xt[::-1], "tracked_source": pairs, "tracked_target": turn(pairs, 90)}
        pipeline.fit(Xs, labels, **{f"reshapetransport__{k}": v for k, v in guidance.items()})
        assert pipeline.predict(Xs).shape == (200,)
        errors.append(1 - pipeline[-1].score(Xt, labels))
    assert errors[0] > 0.2 and errors[1] < 0.05


def test_clone_and_pickle(rng):
    (Xs, Xt), (source, target) = clouds(rng), tracked(rng)
    data = {"Xs": Xs, "Xt": Xt, "tracked_source": source, "tracked_target": target}
    fitted = rot.ReshapeTransport(kernel="rbf", eta=3).set_params(reg=0.1).fit(**data)
    check_is_fitted(fitted)
    metric = rot.fit_metric(source, target, kernel="rbf", eta=3)
    expected = rot.solve_sample(Xs, Xt, metric=metric, reg=0.1).barycentric_map()
    assert_close(pickle.loads(pickle.dumps(fitted)).transform(Xs), expected)
    fresh = clone(fitted)
    assert repr(fresh) == "ReshapeTransport(kernel='rbf', eta=3, reg=0.1)"
    with pytest.raises(NotFittedError):
        fresh.transform(Xs)
    assert not hasattr(fresh, "coupling_")
    assert_close(fresh.fit_transform(**data), expected)
    with pytest.raises(ValueError, match="no parameter regg"):
        fresh.set_params(regg=1)


def test_frames(rng):
    Xs, Xt = (pd.DataFrame(p, np.arange(len(p)) + 100, list("abc")) for p in clouds(rng))
    fitted = rot.ReshapeTransport().fit(Xs=Xs, Xt=Xt)
    some = Xs.iloc[:4, ::-1]
    pd.testing.assert_frame_equal(fitted.transform(some), fitted.transform(Xs).iloc[:4, ::-1])
    shares = fitted.transform_labels(["cat", "dog"] * 15)
    assert list(shares.columns) == ["cat", "dog"] and shares.index.equals(Xt.index)
