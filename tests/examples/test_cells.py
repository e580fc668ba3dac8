import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import frames
import link_cells


def write_film(path):
    """Forty cells creep to the right. Track 0 divides into 40 and 41, and track 1 vanishes."""
    rng = np.random.default_rng(0)
    before = pd.DataFrame(rng.uniform(0, 500, (40, 2)), columns=["x", "y"])
    before = before.assign(frame=0, track=range(40), parent=np.nan)
    after = before.iloc[[0, 0, *range(2, 40)]].assign(frame=1, track=[40, 41, *range(2, 40)])
    after[["x", "y"]] += rng.normal([30, 0], 1, (40, 2))
    pd.concat([before, after.assign(parent=[0, 0] + [np.nan] * 38)]).to_csv(path, index=False)
    return path


def test_daughters_are_successors(tmp_path):
    step = frames.step(frames.load("cells", write_film(tmp_path / "film.csv")), 0, 1)
    wanted = np.eye(40, dtype=bool)
    wanted[:2, 1] = True, False
    assert np.array_equal(step.successors, wanted)
    assert step.share_right(np.zeros((40, 40))) == 0


def test_the_example_links_and_draws(tmp_path, capsys):
    film, picture = write_film(tmp_path / "film.csv"), tmp_path / "cells.png"
    link_cells.main([str(film), "--frames", "0", "1", "--picture", str(picture)])
    assert "Linked rightly: 100%" in capsys.readouterr().out
    assert picture.read_bytes().startswith(b"\x89PNG")
    with pytest.raises(SystemExit, match="frame 120 is empty"):
        link_cells.main([str(film)])


def test_real_cells_are_linked_better_than_by_classical_ot(real_data, tmp_path, capsys):
    link_cells.main([str(real_data("cells")), "--picture", str(tmp_path / "cells.png")])
    ours, classical = re.search(r"rightly: (\d+)%.*OT: (\d+)%", capsys.readouterr().out).groups()
    assert int(ours) > int(classical) + 10


def test_the_manual_leads_from_the_file_to_a_fate_map(real_data, tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "fates.md").read_text()
    shutil.copy(real_data("larry"), tmp_path / "larry_cells.h5ad")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(re.findall(r"^```python\n(.*?)^```", page, re.MULTILINE | re.DOTALL)), names)
    fates, obs = names["fates"], names["adata"].obs
    assert fates["Baso"][(obs["state_info"] == "Baso") & (obs["time_info"] == "4")].mean() > 0.5
    assert all((tmp_path / name).exists() for name in ("fates.png", "flow.png", "fates.h5ad"))
