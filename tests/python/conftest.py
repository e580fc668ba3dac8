import os
import zlib

import numpy as np
import pytest

os.environ["MPLBACKEND"] = "Agg"
pytest.register_assert_rewrite("support")


@pytest.fixture
def rng(request):
    """Seeded by the test's name, so that each test has its own repeatable data."""
    return np.random.default_rng(zlib.crc32(request.node.name.encode()))
