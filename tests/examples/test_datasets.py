import re
import zipfile

import pandas as pd
import pytest

from paper import datasets
from paper.reading import DataError, read_table

AIR = """\
Date;Time;CO(GT);PT08.S1(CO);C6H6(GT);PT08.S2(NMHC);PT08.S3(NOx);PT08.S4(NO2);PT08.S5(O3);T;RH;AH;;
02/05/2004;17.00.00;-200;1100;8,5;900;1000;1500;800;-1,5;40,0;0,75;;
02/05/2004;18.00.00;1,5;1200;-200,0;910;1010;1510;810;12,5;41,0;0,76;;
13/05/2004;00.00.00;2;1300;9,5;920;1020;1520;820;13,5;42,0;0,77;;
;;;;;;;;;;;;;
"""
EXPORT = """\
event-id,visible,timestamp,location-long,location-lat,comments,individual-local-identifier
1,true,2010-10-01 01:00:00.000,-74.5,40.25,"roost, dusk",Ñandú
2,false,2010-10-02 01:00:00.000,10,10,outlier,Ñandú
3,true,2010-10-03 01:00:00.000,,,no fix,Ñandú
4,true,2010-10-04 01:00:00.000,-70,40,tag not on a bird,
5,TRUE,2010-10-05 13:30:15.250,-75.5,39,,Ñandú
"""


def write(tmp_path, text, encoding="utf-8", name="table.csv"):
    path = tmp_path / name
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (AIR, "utf-8"),
        (AIR.replace("\n", "\r\n"), "utf-8-sig"),
        (AIR.replace(";", "\t"), "utf-16"),
        ("A title\n\n" + AIR.replace(",", ".").replace(";", ","), "utf-8"),
        (re.sub(r"(\d\d)/05", r"5/\1", AIR).replace(".00.00", ":00"), "utf-8"),
    ],
    ids=["publisher", "windows", "unicode-text", "title-and-commas", "month-first"],
)
def test_air_quality_keeps_complete_records(tmp_path, text, encoding):
    records = datasets.load_air_quality(write(tmp_path, text, encoding))
    assert list(records.index) == [pd.Timestamp("2004-05-02 17:00"), pd.Timestamp("2004-05-13")]
    assert records.iloc[0].tolist() == [1100, 8.5, 900, 1000, 1500, 800, -1.5, 40, 0.75]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("9,5", "#DIV/0!", r"line 4: C6H6\(GT\) is '#DIV/0!'"),
        ("1300", "1.300", "line 4: .* thousands separator"),
        ("13/05", "32/05", "line 4: Date is '32/05/2004'"),
        ("18.00.00", "25.00.00", "line 3: Time is '25.00.00'"),
        (";42,0;0,77;;", "", "line 4: 10 cells under 12 columns"),
        (";RH;", ";humidity;", "lacks the columns RH$"),
        ("CO(GT)", "T", "more than one column T"),
        (AIR[AIR.index("\n") :], "", "no rows"),
    ],
)
def test_damage_is_named(tmp_path, old, new, message):
    with pytest.raises(DataError, match=message):
        datasets.load_air_quality(write(tmp_path, AIR.replace(old, new)))


@pytest.mark.parametrize("name", ["energy.csv", "energy.csv.zip"])
@pytest.mark.parametrize("dates", ["%Y-%m-%d %H:%M:%S", "%d-%m-%Y %H:%M", "%d/%m/%y %I:%M %p"])
def test_appliances_are_hourly_medians(tmp_path, name, dates):
    times = pd.date_range("2016-02-03 12:30", periods=5, freq="10min")
    columns = dict.fromkeys(("lights", *datasets.APPLIANCES_COLUMNS), (1, 2, 9, 4, 5))
    pd.DataFrame({"date": times.strftime(dates), **columns}).to_csv(tmp_path / name, index=False)
    records = datasets.load_appliances(tmp_path / name)
    assert list(records.index) == list(pd.date_range("2016-02-03 12:00", periods=2, freq="h"))
    assert records.to_numpy().tolist() == [[2] * 24, [4.5] * 24]


@pytest.mark.parametrize(("joint", "encoding"), [("-", "utf-8"), (".", "cp1252"), ("_", "utf-8")])
def test_movebank_export_keeps_usable_fixes(tmp_path, joint, encoding):
    header, rows = EXPORT.split("\n", 1)
    export = write(tmp_path, f"{header.replace('-', joint)}\n{rows}", encoding)
    assert datasets.load_birds(export).to_numpy().tolist() == [
        ["Ñandú", pd.Timestamp("2010-10-01 01:00"), -74.5, 40.25],
        ["Ñandú", pd.Timestamp("2010-10-05 13:30:15.25"), -75.5, 39],
    ]


def test_namesakes_in_two_studies_are_two_birds(tmp_path):
    text = EXPORT.replace("\n", ",{0}\n").replace("{0}", "study-name", 1)
    exports = [write(tmp_path, text.format(study), name=f"{study}.csv") for study in "ab"]
    assert datasets.load_birds(*exports)["bird"].nunique() == 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (r"2010-10-(\d\d)", r"\1/10/2010", "line 2: .* ambiguous"),
        ("40.25", "4025", "line 2: location-lat"),
        ("TRUE", "perhaps", "line 6: visible"),
        ("true|TRUE", "false", "no visible fix"),
    ],
)
def test_doubtful_exports_are_refused(tmp_path, old, new, message):
    with pytest.raises(DataError, match=message):
        datasets.load_birds(write(tmp_path, re.sub(old, new, EXPORT)))


def test_downloads_are_found_under_their_own_names(tmp_path, monkeypatch):
    monkeypatch.setenv("RESHAPEOT_DATA", str(tmp_path))
    with zipfile.ZipFile(tmp_path / "air+quality.zip", "w") as archive:
        archive.writestr("AirQualityUCI.xlsx", "")
        archive.writestr("AirQualityUCI.csv", AIR)
    write(tmp_path, "animal-id\n", name="Turkey vultures-reference-data.csv")
    write(tmp_path, EXPORT, name="Turkey vultures in North and South America.csv")
    assert len(datasets.load_air_quality()) == len(datasets.load_birds()) == 2
    with pytest.raises(datasets.MissingDataError, match=r"energydata_complete.csv from .*/374"):
        datasets.load_appliances()


def test_an_interrupted_download_is_reported(synthetic_data):
    archive = synthetic_data / "energydata_complete.csv.zip"
    archive.write_bytes(archive.read_bytes()[:1000])
    with pytest.raises(DataError, match=r"cannot read .*energydata"):
        datasets.load_appliances()


@pytest.mark.parametrize(
    ("dataset", "shape"), [("air_quality", (8991, 9)), ("appliances", (3290, 24))]
)
def test_real_series(real_data, dataset, shape):
    real_data(dataset)
    assert datasets.SERIES[dataset]().shape == shape


@pytest.mark.parametrize(
    "times",
    [
        ["2016-02-03 23:00:00", "2016-02-04", "2016-02-04 01:00:00"],
        ["2016-02-03 23:00:00+00:00", "2016-02-04 00:00:00+00:00", "2016-02-04 01:00:00+00:00"],
        ["2016-02-04T04:30:00+0530", "2016-02-03 19:00:00-05:00", "2016-02-04 02:00+01"],
    ],
    ids=["R", "pandas", "offsets"],
)
def test_bare_dates_and_offsets(tmp_path, times):
    table = read_table(write(tmp_path, "\n".join(["date", *times])), ["date"])
    assert list(table.times("date")) == list(pd.date_range("2016-02-03 23:00", periods=3, freq="h"))
