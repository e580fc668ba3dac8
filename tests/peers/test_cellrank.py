"""The couplings in the real CellRank. `make test-peers` installs it."""

import anndata
import cellrank
import numpy as np
import pytest
from numpy.testing import assert_allclose

import reshapeot as rot
from long_tables import branching


def linked(table, spelling=int):
    obs = table[["side"]].assign(day=table["day"].astype(spelling).astype("category"))
    points = table[["x", "y", "z"]].to_numpy()
    adata = anndata.AnnData(points, obs, obsm={"X_pca": points})
    with pytest.warns(rot.GuidanceWarning):
        return adata, rot.time_course(adata, "day")


@pytest.mark.parametrize("spelling", [int, float, str])
def test_the_real_time_kernel_takes_the_couplings(spelling):
    table = branching(clones=0)
    adata, course = linked(table, spelling)
    kernel = cellrank.kernels.RealTimeKernel(adata, "day", couplings=course.couplings)
    kernel.compute_transition_matrix(threshold=None, self_transitions="diagonal")
    first, second = (np.flatnonzero(table["day"] == day) for day in (0, 1))
    plan = course.results[0, 1].plan
    block = kernel.transition_matrix[first][:, second].toarray()
    assert np.abs(block - plan / plan.sum(axis=1, keepdims=True)).sum(axis=1).max() < 0.021

    last = np.flatnonzero(table["day"] == 3)
    ends = (kernel.transition_matrix @ kernel.transition_matrix)[first][:, last]
    right = ends @ (table["side"].to_numpy()[last] == "right")
    assert_allclose(right, course.fates("side", start=0)["right"], atol=0.03)
    by_default = cellrank.kernels.RealTimeKernel(adata, "day", couplings=course.couplings)
    assert_allclose(by_default.compute_transition_matrix().transition_matrix.sum(axis=1), 1)


def test_sampled_couplings_give_cellrank_our_fates():
    table = branching(n=12_000, clones=0, times=(0, 1, 2))
    adata, course = linked(table)
    couplings = course.couplings
    assert min(couplings.sampled.values()) > 0.9
    kernel = cellrank.kernels.RealTimeKernel(adata, "day", couplings=couplings)
    kernel.compute_transition_matrix(threshold=None, self_transitions="diagonal")
    steps, ends = kernel.transition_matrix, (table["y"] > 0).to_numpy(float)
    upper = (steps @ (steps @ ends))[table["day"] == 0]
    ours = course.fates(np.where(ends, "upper", "lower"), start=0)["upper"]
    assert ours.std() > 0.05
    assert_allclose(upper, ours, atol=0.03)
    # Our fates also weigh the middle cells by growth. Step by step, only the sampling differs.
    middle = course.fates(np.where(ends, "upper", "lower"), start=1)["upper"].to_numpy()
    stepwise = course.pull(middle, start=0, end=1)
    assert_allclose(upper, stepwise, atol=0.01)
