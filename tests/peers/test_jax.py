import runpy

import jax
import numpy as np
from jax.test_util import check_grads

from support import ROOT, clouds


def test_the_documented_custom_vjp_has_the_right_gradients():
    jax.config.update("jax_enable_x64", True)
    names = runpy.run_path(ROOT / "examples" / "jax_cost.py")

    @jax.jit
    def loss(X, Y, p, q):
        return names["transport_cost"](2 * X, Y, jax.nn.softmax(p), jax.nn.softmax(q)) ** 2

    rng = np.random.default_rng(0)
    arguments = (*clouds(rng, 8, 6), rng.normal(size=8), rng.normal(size=6))
    check_grads(loss, arguments, order=1, modes=["rev"], rtol=1e-4)
