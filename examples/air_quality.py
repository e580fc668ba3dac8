"""Which sensors change within an hour? The whole job on the Air Quality data.

Usage: python examples/air_quality.py [AirQualityUCI.csv]
It needs the examples extra: pip install ".[examples]"

For each hour of the day, the records of all days at that hour are matched with those an
hour later. The solver is told the true partners of five days only.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import reshapeot as rot
from paper import datasets, protocols
from paper.reading import DataError


def compare(scaled: pd.DataFrame, seeds: int) -> tuple[pd.Series, pd.DataFrame]:
    """Mean transport errors and mean attributions of classical and reshaped transport."""
    errors, attributions = [], []
    for hour, delay in protocols.hours_and_delays([1]):
        before, after = protocols.series_pairs(scaled, hour, delay)
        for seed in range(seeds):
            case = protocols.draw_case(before, after, pairs=5, seed=[seed, hour, delay])
            source = pd.DataFrame(case.source, columns=scaled.columns)
            target = pd.DataFrame(case.target, columns=scaled.columns)

            metric = rot.fit_metric(case.tracked_source, case.tracked_target, alpha=100.0)
            results = {
                "classical": rot.solve_sample(source, target),
                "reshaped": rot.solve_sample(source, target, metric=metric),
            }

            errors.append({name: res.transport_error(case.truth) for name, res in results.items()})
            found = pd.DataFrame({name: res.attributions() for name, res in results.items()})
            attributions.append(found.assign(true=np.mean((case.truth - case.source) ** 2, axis=0)))
    return pd.DataFrame(errors).mean(), pd.concat(attributions).groupby(level=0).mean()


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="The whole job on the Air Quality data.")
    parser.add_argument("file", nargs="?", type=Path, help="default: look in RESHAPEOT_DATA")
    path = parser.parse_args(arguments).file
    try:
        scaled = protocols.robust_scale(datasets.load_air_quality(path))
        errors, attributions = compare(scaled, seeds=5)
    except DataError as error:
        sys.exit(f"error: {error}")
    print("Transport error over all hours of the 1 h shift")
    print(errors.to_string(float_format="{:.3f}".format))
    print("\nAttributions: each sensor's mean squared move, in interquartile ranges squared")
    print(attributions.sort_values("true", ascending=False).round(3).to_string())


if __name__ == "__main__":
    main()
