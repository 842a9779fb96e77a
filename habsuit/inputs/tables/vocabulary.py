"""The words of which headings are made, by what they speak of."""

from __future__ import annotations

import re
from functools import cache

from habsuit.inputs.tables.cell_text import plain


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


PIT = word_set("pit rfid transponder chip microchip hex fdx hdx")
EXTERNAL = word_set(
    "floy anchor dart tbar spaghetti carlin jaw disc disk external streamer hallprint"
)
TAG = PIT | EXTERNAL | word_set("tag tags retag retagged")
FISH_ID = word_set("id individual ind animal specimen uid identifier serial")
AGAIN = word_set("recap recaps recapture recaptures recaptured recaught")
EARLIER = word_set("old previous prev prior existing original orig former")
REPLACED = word_set("new replacement replaced retag retagged applied")
MARK = word_set("mark marks marked clip clips clipped finclip punch punched")
COLOUR = word_set("colour color col clr")
DEATH = word_set(
    "mort morts mortality mortalities dead death deaths died die deceased doa expired kill killed "
    "kept keep euthanized euthanised euthanasia euth sacrificed sacrifice culled cull lethal "
    "dispatched destroyed fatality removed removal retained"
)
ANGLER = word_set("harvest harvested angler anglers creel fisher fisherman bowfisher")
RELEASE = word_set("released release alive live survived survival returned")
OUTCOME = word_set("fate disposition disp outcome event status action result")
CAUGHT = word_set("enc encounter encountered caught captured detected detection present observed")
SPECIES = word_set("species spp sp spec taxon taxa scientific latin sci common")
WATER = word_set(
    "stream creek river tributary trib lake pond reservoir waterbody loch lough brook bayou"
)
PLACE = WATER | word_set(
    "site station location locality loc section reach area zone region basin watershed place "
    "population pop stock segment"
)
LENGTH = word_set("length len lngth lgth tl fl sl fork size")
NUMBER = word_set("count counts number num n no nr freq frequency qty quantity total abundance")
FISH = word_set("fish individuals animals catch")
QUALITY = word_set("valid invalid void exclude excluded include omit duplicate error delete use")
REMARKS = word_set("note notes comment comments remark remarks memo")
DATE = word_set("date datetime day timestamp")
CLERICAL = word_set("entered entry edited modified created updated export exported checked ex load")
# Words that add nothing to the others in a heading.
FILLER = word_set(
    "fish of at on in the is was y n yn yes no not flag code name number num nr id value type "
    "capture handling true false t f and or by to 0 1 2 3"
)
# What a dead fish may be sampled for, or said to be in.
OF_THE_BODY = word_set("condition otolith otoliths gonad gonads stomach diet tissue")
ONLY_IF_DEAD = word_set(
    "otolith otoliths cleithrum cleithra gonad gonads gsi fillet fillets necropsy necropsied "
    "dissected voucher vouchered preserved frozen"
)
BODY_PARTS = word_set(
    "dorsal pelvic pectoral anal caudal adipose ventral cheek snout opercle operculum cavity "
    "abdomen belly muscle"
)
# What crews record beside the catch, whatever else a heading says: "Site depth", "Tag weight".
ORDINARY = (CLERICAL | OF_THE_BODY) | word_set(
    "sex gender male female age maturity mature gravid ripe spawning weight wt mass girth g kg lb "
    "lbs oz scale scales genetic genetics dna photo photos picture lesion lesions parasite "
    "parasites gear method net boat vessel volts voltage amps effort duration seconds minutes "
    "hours time crew observer recorder tagger sampler collector initials staff weather wind rain "
    "cloud sky tide moon temp temperature conductivity cond salinity turbidity secchi oxygen do ph "
    "flow discharge velocity depth width elevation habitat substrate cover vegetation veg sav "
    "shoreline bank wood year yr month week julian season pass lat latitude lon long longitude x "
    "easting northing utm datum gps accuracy rkm km mile distance objectid fid oid row index "
    "upstream channel sd se cv estimate geometry "
    # people, paper, the setting of gear, and a fish's handling and health
    "netter netters driver operator biologist technician leader editor creator user page sheet qa "
    "qc mesh panel soak hr hrs min mins sec secs bait anode pulse hz duty watts waveform "
    "anesthetic anaesthetic sedative dose delt anomaly anomalies wound wounds scar scars"
)
# These are ordinary alone, but excuse nothing: "Sample site", "Tag agency".
BOOKKEEPING = word_set(
    "sample haul trip survey occasion period day record data source group agency project county "
    "state country transect set run event"
)
_FISH_NAMES = word_set(
    "bass trout salmon char carp perch pike pickerel muskellunge walleye sauger catfish bullhead "
    "snakehead sunfish bluegill crappie pumpkinseed shad herring eel gar bowfin sucker chub dace "
    "shiner minnow darter sculpin goby drum snook mullet mullets seatrout bream roach rudd tench "
    "cod sturgeon lamprey tilapia whitefish grayling steelhead chinook coho burbot flounder smelt "
    "channa micropterus lepomis ictalurus cyprinus salmo salvelinus oncorhynchus esox salamander"
)
_KNOWN = frozenset[str]().union(
    *(TAG, FISH_ID, AGAIN, EARLIER, REPLACED, MARK, COLOUR, DEATH, ANGLER, RELEASE, OUTCOME),
    *(SPECIES, PLACE, LENGTH, NUMBER, FISH, REMARKS, DATE, FILLER, ORDINARY, _FISH_NAMES),
    BOOKKEEPING,
    ("unit", "mm", "cm", "water"),
)
_SHORTEST_PART = 3  # or any word could be spelt from abbreviations


@cache
def tokens(heading: str) -> frozenset[str]:
    """The words of a heading, even if they are run together.

    >>> sorted(tokens("pitnumber")), sorted(tokens("RecapTag2"))
    (['number', 'pit'], ['2', 'recap', 'tag'])
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", heading[:200])
    text = re.sub(r"\b(re|t)-(?=cap|tag|bar)", r"\1", plain(spaced)).replace("#", " number ")
    words = re.findall(r"[^\W\d_]+|[0-9]+", text)
    return frozenset(part for word in words for part in _parts(word) or [word])


@cache
def _parts(word: str) -> tuple[str, ...]:
    if word in _KNOWN:
        return (word,)
    for cut in range(len(word) - 2, _SHORTEST_PART - 1, -1):
        rest = word[cut:]
        is_long = len(rest) >= _SHORTEST_PART or rest in ("id", "no", "mm", "cm")
        if word[:cut] in _KNOWN and is_long and (parts := _parts(rest)):
            return (word[:cut], *parts)
    return ()


def is_bookkeeping(said: frozenset[str]) -> bool:
    return bool(said & BOOKKEEPING) and said <= BOOKKEEPING | FILLER - {"fish", "in"}


def is_by_whom(said: frozenset[str]) -> bool:
    """Whether a heading is such as "Tagged by" or "Measured by"."""
    return "by" in said and not said & (DEATH | ANGLER | {"reported", "returned"})


def names_a_fish(text: str) -> bool:
    """Whether some text has the name of a well-known kind of fish.

    >>> names_a_fish("Red Drum"), names_a_fish("Pinfish"), names_a_fish("fish")
    (True, True, False)
    """
    return any(w in _FISH_NAMES or re.fullmatch(".{3,}fish", w) for w in tokens(text))


def names_a_water(text: str) -> bool:
    """Whether some text is such as "Heron Creek"."""
    words = tokens(text)
    return len(words) > 1 and bool(words & (WATER | word_set("run branch cr ck bay slough")))
