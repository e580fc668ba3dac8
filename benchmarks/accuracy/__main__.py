"""Usage: make accuracy [PARTS="tracking overlap"] [ARGS="--seeds 10"]"""

import argparse
import sys
import warnings
from collections.abc import Callable

import reshapeot as rot
from paper import datasets

from . import adaptation, changes, closed, cost, fields, films, overlap, tracking, untidy

PARTS: dict[str, tuple[Callable[[str, int], bool], tuple[str, ...]]] = {
    "fields": (fields.measure, ("thirteen", "further", "unseen")),
    "untidy": (untidy.measure, ("missing", "categories")),
    "tracking": (tracking.measure, ("all",)),
    "films": (films.measure, ("all",)),
    "overlap": (overlap.measure, tuple(overlap.TASKS)),
    "errors": (closed.errors, tuple(closed.TARGET_SHARES)),
    "cosines": (closed.cosines, tuple(datasets.SERIES)),
    "poor": (closed.poor_guidance, (*closed.TARGET_SHARES, "vultures")),
    "synthetic": (closed.synthetic, ("clusters", "digits")),
    "adaptation": (adaptation.measure, tuple(adaptation.TASKS)),
    "changes": (changes.measure, ("all",)),
    "cost": (cost.measure, ("300", "5000")),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; default: all")
    parser.add_argument("--seeds", type=int, default=20, help="default: 20, as in the paper")
    options = parser.parse_args()
    if options.seeds < 1 or set(options.parts) - set(PARTS):
        parser.error(f"give at least one seed, and parts among {', '.join(PARTS)}")
    warnings.simplefilter("ignore", rot.GuidanceWarning)
    met = []
    for part in options.parts or PARTS:
        measure, subjects = PARTS[part]
        for subject in subjects:
            try:
                met.append(measure(subject, options.seeds))
            except datasets.MissingDataError as missing:
                print(f"\nSkipped {part}: {missing}")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
