"""An entropic transport cost that `jax.grad` and `jax.jit` can take. It needs JAX."""

from typing import Any

import jax
import numpy as np

import reshapeot as rot


def on_host(*arguments: Any) -> list[Any]:
    X, Y, a, b = (np.asarray(values, float) for values in arguments)
    res = rot.solve_sample(X, Y, a, b, reg=0.1, gradients=True)
    slopes: Any = res.gradients
    answers = res.value, slopes.X, slopes.Y, slopes.a, slopes.b
    return [np.asarray(answer, arguments[0].dtype) for answer in answers]


def forward(X: Any, Y: Any, a: Any, b: Any) -> tuple[Any, list[Any]]:
    shapes = (), X.shape, Y.shape, a.shape, b.shape
    kinds = [jax.ShapeDtypeStruct(shape, X.dtype) for shape in shapes]
    value, *slopes = jax.pure_callback(on_host, kinds, X, Y, a, b)
    return value, slopes


def backward(slopes: list[Any], scale: Any) -> tuple[Any, ...]:
    return tuple(scale * slope for slope in slopes)


transport_cost = jax.custom_vjp(lambda X, Y, a, b: forward(X, Y, a, b)[0])
transport_cost.defvjp(forward, backward)
