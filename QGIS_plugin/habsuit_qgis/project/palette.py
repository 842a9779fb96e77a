"""The colours of habsuit's reports."""

COLOURS = {
    "other_water": "#dde7ed",
    "water": "#bfe0f2",
    "nearshore": "#e69f00",
    "upstream": "#cc79a7",
    "sav_edge": "#007a59",
    "line": "#26404f",
    "shore": "#4f7890",
    "sav": "#9fd0b0",
    "suitable": "#0072b2",
    "hot_spot": "#c22d00",
    "excluded": "#8c8c8c",
}
# Where criteria overlap, the first of these shows.
CRITERIA = {"sav_edge": "SAV edge", "upstream": "Upstream", "nearshore": "Nearshore"}
OWN_CRITERIA = ("#0072b2", "#f0e442", "#d55e00", "#332288")
SEASONS = ("#009e73", "#e69f00", "#cc79a7", "#0072b2", "#332288", "#8c8c8c")
PROBABILITY = ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")  # viridis, low to high
BINS = (
    (3, "#b2182b", "Hot spot, 99%"),
    (2, "#ef8a62", "Hot spot, 95%"),
    (1, "#fddbc7", "Hot spot, 90%"),
    (0, "200,200,200,70", "Not significant"),
    (-1, "#d1e5f0", "Cold spot, 90%"),
    (-2, "#67a9cf", "Cold spot, 95%"),
    (-3, "#2166ac", "Cold spot, 99%"),
)
