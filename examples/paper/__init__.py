"""The experiments of the ReshapeOT paper (arXiv 2605.04965); run with `python -m paper`.

`datasets` and `protocols` need only NumPy, pandas and scikit-learn, so that other
benchmarks can draw the same problems.
"""
