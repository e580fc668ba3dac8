import re

import pandas as pd
import pytest
from matplotlib.image import imread

import air_quality
from paper import report
from paper.__main__ import main


def test_quick_mode_makes_every_table_and_picture(synthetic_data, tmp_path, capsys):
    main(["--quick", "--jobs", "2", "--out", str(tmp_path)])
    printed = capsys.readouterr()
    assert "moons: 3/3" in printed.err
    assert printed.out.count("### ") == 6

    cells = pd.read_csv(tmp_path / "cells.csv")
    columns = ["table", "dataset", "method"]
    assert set(cells.groupby(columns).groups) == set(report.published().groupby(columns).groups)
    errors = cells[cells["table"] == "transport_error"].groupby(["dataset", "method"])["ours"].sum()
    assert (errors[:, "rbf"] < 0.5 * errors[:, "classical"]).all()
    # The moons need no download, so they are the paper's own experiment.
    moons = cells[(cells["dataset"] == "moons") & ~cells["method"].str.endswith("shuffled")]
    assert not moons["missed"].any()

    pictures = list(tmp_path.glob("*.png"))
    assert len(pictures) == 5
    assert all(imread(picture).std() > 0.05 for picture in pictures)


def test_without_data_the_rest_still_runs(no_data, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("paper.__main__.PARTS", ("air_quality", "sweeps", "birds"))
    main(["--quick", "--jobs", "1", "--out", str(tmp_path)])
    printed = capsys.readouterr()
    assert "get AirQualityUCI.csv from https://" in printed.err
    assert "| Moons 90° |" in printed.out
    assert "Skipped for lack of data: air_quality, birds" in printed.out


def test_a_part_asked_for_by_name_fails_without_its_data(no_data, tmp_path):
    with pytest.raises(SystemExit, match=r"doi\.org"):
        main(["birds", "--out", str(tmp_path)])


@pytest.mark.parametrize(
    ("table", "dataset", "shift", "passes", "misses"),
    [
        ("transport_error", "air_quality", 1, 0.245, 0.247),
        ("error_by_pair_count", "air_quality", 1, 0.155, 0.153),
        ("attribution_cosine", "appliances", 1, 0.851, 0.849),
        ("adaptation_error_percent", "moons", 90, 0.0, 8.2),
    ],
)
def test_cells_outside_the_tolerance_are_marked(table, dataset, shift, passes, misses):
    method = "pairs_5" if table == "error_by_pair_count" else "rbf"
    for value, marked in ((passes, False), (misses, True)):
        scores = pd.DataFrame(
            [[table, dataset, shift, method, value]], None, [*report.CELL, "value"]
        )
        assert ("**" in report.markdown(scores)) == marked


def test_only_the_marked_part_of_a_page_is_replaced(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"above\n{report.BEGIN}\nold\n{report.END}\nbelow\n")
    report.update_page(page, "new\n")
    assert page.read_text() == f"above\n{report.BEGIN}\n\nnew\n\n{report.END}\nbelow\n"


def test_air_quality_example_meets_the_published_errors(real_data, capsys):
    air_quality.main([str(real_data("air_quality"))])
    printed = capsys.readouterr().out
    errors = dict(re.findall(r"^(classical|reshaped) +([\d.]+)$", printed, re.MULTILINE))
    assert float(errors["classical"]) == pytest.approx(0.44, abs=0.03)
    assert float(errors["reshaped"]) == pytest.approx(0.20, abs=0.03)
    assert "C6H6(GT)" in printed


def test_air_quality_example_says_where_to_get_the_file(no_data):
    with pytest.raises(SystemExit, match=r"get AirQualityUCI\.csv from https://"):
        air_quality.main([])
