"""The usual layouts of histories, logs, censuses, removals and samples. All are made up."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import habsuit
from habsuit import HabsuitWarning, InputError, markrecap, sample_path
from habsuit.errors import Notes
from habsuit.inputs.fish.counts import read_log, read_removals
from tests.inputs.log_variants import AGAIN, BASE, CASES


def table(text):
    return pd.read_csv(io.StringIO(text.replace(" / ", "\n")), dtype=str, keep_default_na=False)


def tallied(given, design="closed", **options):
    found = markrecap.read_histories(given, design=design, **options).to_frame()
    return found.groupby("ch")["freq"].sum().to_dict()


@pytest.mark.parametrize(
    "headings",
    [
        *("id,t1,t2,t3,sex", "Fish,2019,2020,2021,male", "tag,Occ 1,Occ 2,Occ 3,adult"),
        *("no,May,June,July,female", "ID,V1,V2,V3,stocked", "x,pass1,pass2,pass3,gravid"),
        *("tag,2023-05-01,2023-05-08,2023-05-15,sex", "n°,5/1/2023,5/8/2023,5/15/2023,sex"),
        *("animal,day_1,day_2,day_3,group", "id,y.1,y.2,y.3,wild", "k,A,B,C,mature"),
        "row,Week 1,Week 2,Week 3,ripe",
    ],
)
def test_a_column_for_each_occasion(headings):
    wide = table(f"{headings} / 11,1,0,1,0 / 12,1,1,0,1 / 13,0,0,1,1 / 14,1,0,1,0")
    assert tallied(wide) == {"001": 1, "101": 2, "110": 1}


@pytest.mark.parametrize(
    "heading",
    [
        "Total",
        "No. of fish",
        "NumFish",
        "Individuals",
        "Qty",
        "n_obs",
        "Anzahl",
        "wt",
        "Cases",
        "f",
    ],
)
def test_frequencies_are_read_or_asked_about(heading, recwarn):
    found = tallied(table(f"ch,sex,{heading} / 11,M,4 / 10,M,9 / 11,F,3 / 01,F,7"))
    is_named = any(repr(heading) in str(one.message) for one in recwarn)
    assert sum(found.values()) == 23 or is_named


def test_occasions_are_put_in_order_and_none_is_lost_to_a_slip():
    assert tallied(table("t3,t1,t2 / 1,0,0 / 0,1,1")) == {"001": 1, "110": 1}
    with pytest.raises(InputError, match=r"'t1' should be 1 .caught. or 0, but has 'l'"):
        tallied(table("t1,t2,t3 / l,1,0 / 1,0,1 / 0,1,1 / 1,1,0"))


def test_a_covariate_that_a_model_uses_is_not_questioned(tmp_path):
    fish = pd.DataFrame({"ch": ["11", "10", "01"] * 8, "origin": ["wild", "stocked"] * 12})
    for formula, is_questioned in (("1", True), ("origin", False)):
        text = f'design = "closed"\n[models.one]\np = "{formula}"'
        (file := tmp_path / "models.toml").write_text(text)
        notes = markrecap.fit_file(fish, file).notes
        assert any("'origin' was not used" in note for note in notes) == is_questioned


def test_tagging_and_recaptures_on_one_row():
    fish = table(
        "Tag,Creek,Date tagged,TL (mm),Recap date 1,Recap TL (mm) 1,Recap date 2,Harvest date,Fate"
        " / 1,A,2023-05-01,400,2023-05-11,410,2023-05-21,,killed"
        " / 2,A,2023-05-01,290,2023-05-11,305,,2023-06-01,"
        " / 3,A,2023-05-11,500,,,,,killed"
    )
    found = read_log(fish, "", 0, notes := Notes()).encounters.sort_values(["fish", "date"])
    assert list(found["event"]) == [
        *("released", "released", "killed", "released", "released", "reported_dead", "killed")
    ]
    assert list(found["length_mm"].fillna(0)) == [400, 410, 0, 290, 305, 0, 500]
    assert [note.code for note in notes.warnings] == ["only_recaptures"]


def test_fin_clips(cli, tmp_path):
    clips = BASE.drop(columns="tag").assign(Recap=np.where(AGAIN, "Y", "N"))
    clips.to_csv(file := tmp_path / "clips.csv", index=False)
    assert tallied(file) == {"01": 12, "10": 12, "11": 8}
    for model in ("Mh", "cjs"):
        assert "must know which fish is which" in cli("markrecap", file, "--model", model).err
    third = clips[20:].assign(date="2023-05-21")
    periods = habsuit.capture_periods(pd.concat([clips, third]))
    assert list(periods["marked"]) == [20, 32]  # a clip does not show its date
    with pytest.raises(InputError, match="more marked fish were caught"):
        habsuit.capture_periods(clips[15:])


@pytest.mark.parametrize(
    "headings",
    [
        *("stream,first,second,third", "Creek,Pass 1,Pass 2,Pass 3", "Lake,P1,P2,P3"),
        *("river,catch1,catch2,catch3", "name,1st pass,2nd pass,3rd pass", "stream,1,2,3"),
        *("stream,Run_1,Run_2,Run_3", "Waterbody,C1,C2,C3", "stream,N pass 1,N pass 2,N pass 3"),
    ],
)
def test_removal_passes_in_columns(headings):
    found = read_removals(table(f"{headings} / A,38,26,12 / B,20,7,"), Notes())
    assert found == [("A", [38, 26, 12]), ("B", [20, 7])]


def test_a_pass_that_is_missing_or_given_twice_is_refused():
    for rows, message in (("A,38,,12", "are 1, 3"), ("A,9,4,1 / A,8,3,1", "are 1, 1, 2")):
        with pytest.raises(InputError, match=message):
            read_removals(table(f"stream,p1,p2,p3 / {rows}"), Notes())


@pytest.mark.parametrize(
    "text",
    [
        "n,m,R / 30,0,28 / 40,4,40 / 20,5,0",
        "n,m,M / 30,0,0 / 40,4,28 / 20,5,64",
        "C,R,M / 30,NA,NA / 40,4,28 / 20,5,64",
        "catch,recaps,retmarks / 30,,28 / 40,4,40 / 20,5,",
    ],
)
def test_the_headings_of_a_census(text):
    assert habsuit.schnabel(table(text)).n == pytest.approx((40 * 28 + 20 * 64) / 10)


def test_a_census_keeps_its_gaps_and_its_deaths_in_sight():
    with pytest.raises(InputError, match="'recaptured' is empty in row 1"):
        habsuit.schnabel(table("n,m / 30,0 / 40,NA / 20,5"))
    with pytest.warns(HabsuitWarning, match="'morts' was not used"):
        habsuit.schnabel(table("n,m,morts / 30,0,2 / 40,4,0 / 20,5,0"))


def test_small_m_is_not_large_m_in_periods():
    found = habsuit.chapman(table("stream,M,n,m / A,109,177,57")).periods.iloc[0]
    assert list(found[["marked", "caught", "recaptured"]]) == [109, 177, 57]


RMARK = """proc title;
proc chmatrix occasions= 4 groups= 2 etype= {} Nodes=101 icovar = 1 ICMeans NoHist hist= 2 ;
  time interval 0 2 0 ;
  icovariates length ;
  glabel(1)=sexF; glabel(2)=sexM;
1100 3 0 412;
0110 1 2 388;
proc estimate link=Logit NOLOOP varest=2nd ;
model={{ S(~1) }};
group=1 S rows=1 cols=1 Square ; 1 ;
proc stop;"""


def test_an_inp_as_rmark_saves_it(tmp_path):
    (file := tmp_path / "job.inp").write_text(RMARK.format("RDHuggins"))
    found = markrecap.read_histories(file, design="robust")
    assert (found.schedule.secondaries, found.schedule.intervals[0]) == ((2, 2), 2)
    assert found.to_frame()[["freq", "group", "length"]].to_numpy().tolist() == [
        *([3, "sexF", 412], [1, "sexF", 388], [2, "sexM", 388])
    ]
    file.write_text(RMARK.format("Burnham"))
    with pytest.raises(InputError, match="'Burnham'"):
        markrecap.read_histories(file, design="cjs")


def test_live_dead_histories_are_questioned_in_a_live_only_model(recwarn):
    tallied(pd.DataFrame({"ch": ["100010", "001010", "010000", "101000", "000010"]}), "cjs")
    assert not recwarn.list
    with pytest.warns(HabsuitWarning, match="pairs of live and dead"):
        tallied(pd.DataFrame({"ch": ["100100", "001010", "110000", "101000", "000011"]}), "cjs")


MAPS = {"water": "river.gpkg", "mouths": "mouths.gpkg"}


def samples(*headings):
    """Hauls at the sample river's captures, with a column for each species."""
    hauls = pd.read_csv(sample_path("captures.csv"))[["date", "latitude", "longitude"]][:300]
    rng = np.random.default_rng(1)
    return hauls.assign(**{heading: rng.poisson(0.6, len(hauls)) for heading in headings})


@pytest.mark.parametrize(
    "headings",
    [
        ("Snakehead", "Bass"),
        ("NSH", "LMB", "BLG"),
        ("Hecht", "Zander"),
        ("Bluegill",),
        ("s1", "s2"),
    ],
)
def test_samples_are_not_counted_as_one_fish_a_row(headings):
    hauls = samples(*headings)
    with pytest.raises(InputError, match="seems to be a sample"):
        read_log(hauls, "", 300, Notes())
    with pytest.raises(InputError, match="a column for each species"):
        habsuit.hot_spots(hauls)
    found = habsuit.hot_spots(hauls, species=headings[0].lower())
    assert found.places["value"].sum() == hauls[headings[0]].sum()


def study(folder, inputs, species=""):
    maps = "".join(f"{k} = '{sample_path(v)}'\n" for k, v in MAPS.items())
    text = f'format_version = 1\nspecies = "{species}"\n[inputs]\n{maps}{inputs}\n'
    (file := folder / "study.toml").write_text(text)
    return file


def test_check_refuses_samples_as_captures_and_reads_them_as_sites(cli, tmp_path):
    samples("Snakehead", "Bass").to_csv(tmp_path / "hauls.csv", index=False)
    wrong = cli("check", study(tmp_path, "captures = 'hauls.csv'", "snakehead"), "--json")
    assert "samples_as_captures" in [one["code"] for one in json.loads(wrong.out)["messages"]]
    right = cli("check", study(tmp_path, "sites = 'hauls.csv'", "snakehead"), "--json")
    (account,) = json.loads(right.out)["tables"]
    uses = {column["heading"]: column["read_as"] for column in account["columns"]}
    assert (wrong.status, right.status) == (2, 0)
    assert (uses["Snakehead"], uses["Bass"], uses["date"]) == ("count", "not used", "date")


def test_counts_of_another_species_are_not_taken_for_its_name(tmp_path, cli):
    samples("Snakehead", "Common Carp").to_csv(tmp_path / "hauls.csv", index=False)
    sites = "sites = { path = 'hauls.csv', columns = { count = 'Snakehead' } }"
    found = cli("check", study(tmp_path, sites), "--json")
    assert found.status == 0
    assert "column_not_used" not in [one["code"] for one in json.loads(found.out)["messages"]]


def test_check_accounts_for_the_sample_and_doubts_none_of_it(cli):
    found = json.loads(cli("check", sample_path("study.toml"), "--json").out)
    accounts = {one["input"]: one for one in found["tables"]}
    assert {"captures", "harvest", "effort", "soundings"} <= accounts.keys()
    for account in accounts.values():
        headings = list(pd.read_csv(sample_path(account["file"]), nrows=0))
        assert [column["heading"] for column in account["columns"]] == headings
    assert "column_not_used" not in [one["code"] for one in found["messages"]]


def test_columns_lists_the_species_before_one_is_chosen(cli):
    file = CASES / "species_code.csv"
    unchosen = json.loads(cli("columns", file, "--json").out)
    assert (unchosen["ok"], unchosen["row_is"], unchosen["species_in"]) == (False, "fish", "rows")
    assert unchosen["species"] == [{"name": "NSH", "count": 30}, {"name": "LMB", "count": 10}]
    assert unchosen["columns"][1]["could_be"] == ["date"]
    chosen = json.loads(cli("columns", file, "--species", "NSH", "--json").out)
    assert [chosen["counts"][name] for name in ("fish", "recaptures", "killed")] == [22, 8, 0]
    assert "Species Code  species" in cli("columns", file, "--species", "NSH").out


@pytest.mark.parametrize(
    ("file", "role"),
    [
        (CASES / "census_nmr.csv", "census"),
        (CASES / "histories_wide.csv", "histories"),
        (CASES / "ptagis.csv", "captures"),
        (sample_path("love2015_table4.csv"), "periods"),
        (sample_path("effort.csv"), "effort"),
    ],
)
def test_columns_sees_what_kind_of_table_it_is(cli, file, role):
    found = json.loads(cli("columns", file, "--json").out)
    assert (found["input"], found["ok"]) == (role, True)
