"""Optimal transport with a ground cost learned from tracked pairs.

>>> import numpy as np
>>> import reshapeot as rot
>>> before = np.random.default_rng(0).normal(size=(110, 2))
>>> after = before @ [[0, 1], [-1, 0]]  # a quarter turn
>>> res = rot.transport(before[10:], after[10:], before[:10], after[:10])
>>> res.partners[:5]
array([0, 1, 2, 3, 4])
"""

import importlib as _importlib
import typing as _typing

from . import _released as _released
from ._baselines import attribution_cosine, constant_shift, mean_shift
from ._batch import solve_many
from ._changes import Changes
from ._errors import (
    ConvergenceWarning,
    GuidanceWarning,
    InfeasibleError,
    InputWarning,
    PopulationWarning,
    RowOrderWarning,
)
from ._explain import Explanation, attributions, explain
from ._ffi import abi as _abi
from ._ffi import threads as _threads
from ._ffi.progress import Progress
from ._fit import fit_metric
from ._maps import barycentric_map, transport_error
from ._metric import Metric, load_metric
from ._reports import Intervals, Report, Tuning
from ._result import Gradients, Result
from ._solve import solve, solve_sample
from ._tracks import fit_metric_from_tracks, pairs_from_tracks
from ._tune import attribution_intervals, transport, tune
from .adapt._labels import Gain
from .course._course import Course
from .course._solve import load_course, time_course

__version__ = _abi.VERSION
_threads.register(__version__)

__all__ = [
    "AdaptedEstimator",
    "Changes",
    "ConvergenceWarning",
    "Course",
    "Explanation",
    "Gain",
    "Gradients",
    "GuidanceWarning",
    "InfeasibleError",
    "InputWarning",
    "Intervals",
    "Metric",
    "PopulationWarning",
    "Progress",
    "Report",
    "ReshapeTransport",
    "Result",
    "RowOrderWarning",
    "Tuning",
    "attribution_cosine",
    "attribution_intervals",
    "attributions",
    "barycentric_map",
    "constant_shift",
    "explain",
    "fit_metric",
    "fit_metric_from_tracks",
    "load_course",
    "load_metric",
    "mean_shift",
    "pairs_from_tracks",
    "solve",
    "solve_many",
    "solve_sample",
    "time_course",
    "transport",
    "transport_error",
    "tune",
]

if _typing.TYPE_CHECKING:
    from . import plot as plot
    from .adapt._estimator import AdaptedEstimator
    from .adapt._transport import ReshapeTransport
else:
    # On demand, because matplotlib and scikit-learn are optional, and slow to import.
    _ESTIMATORS = {"AdaptedEstimator": ".adapt._estimator", "ReshapeTransport": ".adapt._transport"}

    def __getattr__(name: str) -> object:
        if name == "plot":
            return _importlib.import_module(".plot", __name__)
        if name in _ESTIMATORS:
            return getattr(_importlib.import_module(_ESTIMATORS[name], __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
