"""Small synthetic downloads, written as each publisher writes them."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

sys.path.insert(0, str(Path(__file__).parents[2] / "examples"))

from paper import datasets


def drifting_days(columns, days=40):
    """Days that differ at random, and each move along one shared direction at their own pace."""
    rng = np.random.default_rng(0)
    level = rng.normal(size=(days, 1, len(columns)))
    drift = rng.normal(scale=3, size=(days, 24, 1)).cumsum(axis=1) * rng.normal(size=len(columns))
    values = (500 + level + drift).reshape(-1, len(columns))
    return pd.DataFrame(values, pd.date_range("2004-03-10", periods=len(values), freq="h"), columns)


def migrations(birds=7):
    rng = np.random.default_rng(0)
    times = pd.date_range("2010-09-01", "2010-12-31", freq="2D")
    progress = np.linspace(0, 1, len(times))
    tracks = [
        {
            "timestamp": times.strftime("%Y-%m-%d %H:%M:%S.000"),
            "location-long": rng.uniform(-110, -100) + 20 * progress**2,
            "location-lat": rng.uniform(45, 50) - rng.uniform(25, 40) * progress,
            "individual-local-identifier": f"bird {bird}",
        }
        for bird in range(birds)
    ]
    return pd.concat(map(pd.DataFrame, tracks))


@pytest.fixture
def synthetic_data(tmp_path, monkeypatch):
    folder = tmp_path / "downloads"
    folder.mkdir()
    air = drifting_days(datasets.AIR_QUALITY_COLUMNS)
    air = air.assign(Date=air.index.strftime("%d/%m/%Y"), Time=air.index.strftime("%H.%M.%S"))
    air.to_csv(folder / "AirQualityUCI.csv", sep=";", decimal=",", index=False)
    energy = drifting_days(datasets.APPLIANCES_COLUMNS)
    energy.to_csv(folder / "energydata_complete.csv.zip", index_label="date")
    migrations().to_csv(folder / "Turkey vultures in North and South America.csv", index=False)
    monkeypatch.setenv("RESHAPEOT_DATA", str(folder))
    return folder


@pytest.fixture
def no_data(tmp_path, monkeypatch):
    monkeypatch.setenv("RESHAPEOT_DATA", str(tmp_path / "nothing"))


@pytest.fixture
def real_data():
    """Finds a real download, or skips the test."""

    def find(dataset):
        try:
            return datasets.find(dataset)
        except datasets.MissingDataError as error:
            pytest.skip(str(error))

    return find
