"""Sets our scores beside the published ones, as Markdown."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

PUBLISHED = Path(__file__).with_name("published")
CELL = ["table", "dataset", "shift", "method"]
TITLES = {
    "transport_error": "Transport error",
    "error_by_pair_count": "Transport error by number of tracked pairs (RBF)",
    "attribution_cosine": "Attribution cosine",
    "adaptation_error_percent": "Domain adaptation error, in percent",
}
RULES = {
    "transport_error": "within 0.03 + 8% of the published mean",
    "error_by_pair_count": "within 0.03 + 8% of the published mean",
    "attribution_cosine": "within 0.04 of the published mean",
    "adaptation_error_percent": "at most 2 points above the published mean",
}
DATASETS = {"air_quality": "Air Quality", "appliances": "Appliances", "moons": "Moons"}
BEGIN, END = "<!-- begin generated -->", "<!-- end generated -->"


def published() -> pd.DataFrame:
    """Every cell of the paper's four tables."""
    tables = [pd.read_csv(PUBLISHED / f"{name}.csv").assign(table=name) for name in TITLES]
    return pd.concat(tables, ignore_index=True)


def compare(scores: pd.DataFrame) -> pd.DataFrame:
    """A row for each published cell that we have: both means, and whether ours passes."""
    ours = scores.groupby(CELL)["value"].agg(ours="mean", ours_std="std").reset_index()
    theirs = published().rename(columns={"mean": "published", "std": "published_std"})
    cells = theirs.merge(ours, on=CELL)
    cells["gap"] = cells["ours"] - cells["published"]
    cosine = cells["table"] == "attribution_cosine"
    adaptation = cells["table"] == "adaptation_error_percent"
    close = cells["gap"].abs() <= (0.03 + 0.08 * cells["published"]).mask(cosine, 0.04)
    cells["checked"] = ~adaptation | (cells["method"] == "rbf")
    cells["missed"] = cells["checked"] & ~close.mask(adaptation, cells["gap"] <= 2)
    return cells.set_index(CELL).reset_index()


def shift_label(dataset: str, shift: int) -> str:
    return f"{DATASETS[dataset]} {shift}{'°' if dataset == 'moons' else ' h'}"


def markdown(scores: pd.DataFrame) -> str:
    """All the tables for which there are scores."""
    cells = compare(scores)
    sections = [
        _comparison(name, cells[cells["table"] == name])
        for name in TITLES
        if name in set(cells["table"])
    ]
    for table, section in (("sweep", _sweeps), ("bird_error_km", _birds)):
        if table in set(scores["table"]):
            sections.append(section(scores[scores["table"] == table]))
    return "\n\n".join(sections) + "\n"


def update_page(page: Path, tables: str) -> None:
    """Replaces what stands between the page's two markers."""
    marked = re.compile(f"{BEGIN}.*{END}", re.DOTALL)
    text, found = marked.subn(lambda _: f"{BEGIN}\n\n{tables}\n{END}", page.read_text("utf-8"))
    if not found:
        raise ValueError(f"{page} lacks the markers {BEGIN} and {END}")
    page.write_text(text, "utf-8")


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _comparison(name: str, cells: pd.DataFrame) -> str:
    digits = 1 if name == "adaptation_error_percent" else 2
    rows: dict[str, dict[str, str]] = {}
    for cell in cells.to_dict("records"):
        text = f"{cell['ours']:.{digits}f} ({cell['published']:.{digits}f})"
        row = rows.setdefault(shift_label(cell["dataset"], cell["shift"]), {})
        row[cell["method"]] = f"**{text}**" if cell["missed"] else text
    methods = list(cells["method"].unique())
    header = ["ours (published)", *(method.replace("_", " ") for method in methods)]
    body = [[label, *(row[method] for method in methods)] for label, row in rows.items()]
    checked, missed = cells["checked"].sum(), cells["missed"].sum()
    kind = "cells" if checked == len(cells) else "RBF cells"
    verdict = f"{checked - missed} of {checked} {kind} are {RULES[name]}"
    verdict += "; the others are in bold." if missed else "."
    return f"### {TITLES[name]}\n\n{_table(header, body)}\n\n{verdict}"


def _sweeps(scores: pd.DataFrame) -> str:
    rows = []
    for dataset in scores["dataset"].unique():
        own = scores[scores["dataset"] == dataset]
        row = [shift_label(dataset, own["shift"].iloc[0])]
        row.append(f"{own.loc[own['method'] == 'classical', 'value'].mean():.2f}")
        for method, varied in (("no_pairs", ["gamma"]), ("rbf", ["gamma", "alpha"])):
            means = own[own["method"] == method].groupby(varied, as_index=False)[["value"]].mean()
            best = means.sort_values("value").iloc[0]
            where = ", ".join(f"{name} {best[name]:g}" for name in varied)
            row.append(f"{best['value']:.2f} ({where})")
        rows.append(row)
    header = ["transport error", "classical", "best RBF with no pairs", "best RBF with pairs"]
    return f"### Sweeps\n\n{_table(header, rows)}"


def _birds(scores: pd.DataFrame) -> str:
    errors = {str(name): own["value"].to_numpy() for name, own in scores.groupby("method")}
    rows = [
        [name, *(f"{value:.0f}" for value in (km.mean(), km.min(), km.max()))]
        for name, km in errors.items()
    ]
    wins = (errors["rbf"] < errors["classical"]).sum()
    return (
        f"### Bird migration\n\n{_table(['transport error, km', 'mean', 'least', 'most'], rows)}"
        f"\n\nRBF beats classical OT in {wins} of {len(errors['rbf'])} draws of the guiding tracks."
    )
