"""The case base.csv, written again in the ways that crews keep logs. All of it is made up.

It has 20 fish marked on 1 May, and 20 caught on 11 May of which the first 8 are recaptures. Each
variant comes with the right M, C and R, and with the heading or word that makes it differ.
"""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

CASES = Path(__file__).parents[1] / "cases" / "logs"
BASE = pd.read_csv(CASES / "base.csv", dtype=str).astype(object)
ROW = np.arange(40)
AGAIN = (ROW >= 20) & (ROW < 28)  # the recaptures
SHED = (ROW >= 20) & (ROW < 24)
DIED = (ROW >= 10) & (ROW < 20)  # marked, and never seen again
OTHER = ROW >= 30  # unmarked fish of the second day


@dataclass
class Variant:
    kind: str
    telltale: str
    table: pd.DataFrame
    right: tuple[int, int, int] = (20, 20, 8)
    options: dict = field(default_factory=dict)


def added(heading, values, table=BASE):
    return table.assign(**{heading: values})


def deaths():
    for heading, yes, no in [
        ("Died in handling?", "yes", "no"),
        ("MORT_YN", "1", "0"),
        ("Sacrificed", "x", ""),
        ("Survived", "FALSE", "TRUE"),
        ("Not released", "Y", "N"),
        ("Condition at release", "dead", "good"),
        ("Status", "Dead", "Alive"),
        ("Final outcome", "Euthanized for otoliths", "Tagged & released"),
        ("Disp", "K", "R"),
        ("Muerto", "si", "no"),
        ("To lab", "Y", ""),
        ("Field comments", "MORT - gill damage", ""),
        ("Obs", "fish died in livewell", "ok"),
        ("RelCode", "9", "1"),
        ("Sample type", "lethal", "non-lethal"),
        ("Otoliths taken", "Y", "N"),
        ("Condition", "M", "G"),
        ("Notes", "put on ice", ""),
        ("Kept for age", "Y", "N"),
        ("Time released", "", "10:30"),
    ]:
        yield Variant("deaths", heading, added(heading, np.where(DIED, yes, no)), (10, 20, 8))


def species():
    for heading, ours, other in [
        ("SPP_CD", "NSH", "LMB"),
        ("Taxon name", "Channa argus", "Amia calva"),
        ("CommonName", "Northern snakehead", "Bowfin"),
        ("ITIS", "166680", "168160"),
        ("Especie", "cabeza", "lobina"),
        ("Kind", "snakehead", "bass"),
        ("Fish", "NSH", "BOW"),
        ("Art", "Gädda", "Abborre"),
        ("Code", "NSH", "LMB"),
        ("Sp.", "1", "2"),
        ("Organism", "C. argus", "M. salmoides"),
        ("Sample group", "NSH", "LMB"),
        ("Gear/species", "EF-NSH", "EF-LMB"),
    ]:
        table = added(heading, np.where(OTHER, other, ours))
        yield Variant("species", heading, table, (20, 10, 8), {"species": ours})
        yield Variant("species unasked", heading, table, (20, 10, 8))


def second_tags():
    shed = BASE.assign(tag=BASE["tag"].mask(SHED, ""))
    for heading, form in [
        ("PIT#", "985121000000{}"),
        ("Transponder", "3DD.003BC9{}A"),
        ("Tag 2", "5{}"),
        ("RightTag", "R{}"),
        ("Microchip no", "900118000{}"),
        ("Marque", "B-{}"),
        ("Backup", "7{}"),
        ("VI code", "Z{}"),
        ("Animal", "F{}"),
        ("Acoustic ID", "A69-1601-{}"),
        ("Radio", "149.{}"),
        ("Sample ID", "NSH{}"),
        ("Photo ID", "P{}"),
    ]:
        yield Variant("second tag", heading, added(heading, BASE["tag"].map(form.format), shed))


def earlier_tags():
    for heading in [
        "Prev. tag", "RecapID", "Recap #", "Tag found", "Existing Floy", "Was", "Original number",
        "Ancienne marque", "Replaces", "Tag at capture", "Recap", "TagIn",
    ]:  # fmt: skip
        moved = BASE.assign(tag=BASE["tag"].mask(AGAIN, ""))
        yield Variant("recapture tag", heading, added(heading, BASE["tag"].where(AGAIN, ""), moved))
        anew = BASE.assign(tag=BASE["tag"].mask(SHED, "9" + BASE["tag"]))
        yield Variant("retagged", heading, added(heading, BASE["tag"].where(SHED, ""), anew))


def colours():
    reused = BASE.assign(tag=BASE["tag"].mask(ROW >= 28, (81 + ROW).astype(str)))
    for heading, one, other in [
        ("Color", "Yellow", "Orange"),
        ("TAGCOL", "Y", "O"),
        ("Floy colour", "yel", "org"),
        ("Farbe", "gelb", "rot"),
        ("Prefix", "MD", "VA"),
        ("Tag type", "dart", "anchor"),
        ("Series", "A", "B"),
        ("Tag agency", "DNR", "FWS"),
        ("Batch", "1", "2"),
        ("Hue", "green", "blue"),
        ("Tag owner", "state", "federal"),
        ("Lot", "22a", "23b"),
    ]:
        table = added(heading, np.where(ROW >= 28, other, one), reused.drop(columns="length_mm"))
        yield Variant("colours", heading, table)


def words_for_tags():
    untagged = ((ROW >= 14) & (ROW < 20)) | OTHER
    for word in [
        "juvenile", "TS", "<300", "ran out", "YOY", "9999", "escaped", "n.t.", "***", "sin marca",
        "X", "no tag 2",
    ]:  # fmt: skip
        table = BASE.assign(tag=BASE["tag"].mask(untagged, word))
        yield Variant("word as tag", word, table, (14, 20, 8))


def spellings():
    for first, second in [
        ("MD00{}", "MD{}"), ("md-{}", "MD 0{}"), ("23-0{}", "23-{}"), ("#{}", "{}"),
        ("3DD.003BC9{}A", "3dd003bc9{}a"), ("{}.0", "0{}"), ("A_{}", "A{}"), ("Y{}", "{}"),
        ("{}", "{}R"), ("A.{}", "A{}"), ("985 121000000{}", "985121000000{}"), ("{}", "{}*"),
    ]:  # fmt: skip
        tags = [(second if a else first).format(t) for a, t in zip(SHED, BASE["tag"], strict=True)]
        yield Variant("spelling", second.format(101), BASE.assign(tag=tags))


def streams():
    other = BASE.assign(tag="9" + BASE["tag"])
    for heading, one, two in [
        ("Waterbody ID", "12", "15"),
        ("Location", "Heron Creek", "Mill Run"),
        ("LAKE_NAME", "Long", "Round"),
        ("Trib", "HC", "OC"),
        ("Rio", "Ebro", "Tajo"),
        ("System", "north", "south"),
        ("HUC12", "020700110101", "020700110102"),
        ("Station", "A", "B"),
        ("Gewässer", "Aach", "Argen"),
        ("Unit", "1", "2"),
        ("Study area", "east", "west"),
        ("Sample site", "H", "O"),
    ]:
        both = pd.concat([added(heading, one), added(heading, two, other)], ignore_index=True)
        yield Variant("streams", heading, both.drop(columns="stream"))


def not_caught():
    absent = BASE[8:20].assign(date="2023-05-11")
    for heading, yes, no in [
        ("Detected", "1", "0"), ("Captured?", "Y", "N"), ("seen", "TRUE", "FALSE"), ("y", "1", "0"),
        ("Encountered", "yes", "no"), ("det", "1", "0"), ("Found", "x", ""), ("obs", "1", "0"),
        ("Valid", "1", "0"), ("In sample", "1", "0"), ("Capt", "1", "0"), ("State", "A", "0"),
    ]:  # fmt: skip
        both = pd.concat([added(heading, yes), added(heading, no, absent)], ignore_index=True)
        yield Variant("not caught", heading, both)


def counts():
    for heading in [
        "N", "No. fish", "Total", "Tally", "Anzahl", "Individuals", "NumCaught", "Plus count",
        "Abundance", "#", "Fish in sample", "Freq",
    ]:  # fmt: skip
        table = added(heading, np.where(ROW[:31] == 30, "10", "1"), BASE[:31])
        yield Variant("counts", heading, table.assign(tag=table["tag"].mask(ROW[:31] == 30, "")))


def clips():
    for heading, yes, no in [
        ("Recap?", "Y", "N"), ("Recaptured", "1", "0"), ("Previously marked", "yes", "no"),
        ("Clip present", "x", ""), ("New/Recap", "R", "N"), ("Capture type", "recapture", "new"),
        ("Fin clip", "LV", "none"), ("RC", "1", "0"), ("Marked", "Y", "N"), ("M/R", "R", "M"),
        ("Recapturado", "si", "no"), ("Mark status", "marked", "unmarked"),
    ]:  # fmt: skip
        yield Variant(
            "clips", heading, added(heading, np.where(AGAIN, yes, no), BASE.drop(columns="tag"))
        )


def one_row():
    fish = BASE[~AGAIN].reset_index(drop=True)
    again = np.where(fish.index < 8, "2023-05-11", "")
    for first, later in [
        ("Tag date", "Recapture date"), ("DateTagged", "DateRecaptured"), ("date", "recap_date"),
        ("Release Date", "Recap 1 Date"), ("Mark date", "Re-capture date"), ("date", "Recaptured"),
        ("Date 1", "Date 2"), ("date", "Seen again"), ("First capture", "Second capture"),
        ("Fecha", "Fecha recaptura"), ("date", "Date last caught"), ("Tagged on", "Recaught on"),
    ]:  # fmt: skip
        yield Variant("one row", later, added(later, again, fish.rename(columns={"date": first})))


def all_variants():
    kinds = deaths, species, second_tags, earlier_tags, colours, words_for_tags, spellings
    kinds += streams, not_caught, counts, clips, one_row
    return [variant for kind in kinds for variant in kind()]
