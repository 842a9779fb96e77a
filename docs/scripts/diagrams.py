"""Draw the two indices and the three criteria, as habsuit computes them for a made-up creek."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.figure import Figure

import habsuit
from docs.scripts.shrink import save_small
from habsuit.outputs.render.palette import COLOURS

IMAGES = Path(__file__).parents[1] / "images"
EAST = 500_000  # the middle of a UTM zone
CRITERIA = {
    "nearshore": "Nearshore: mid-channel index below 0.30",
    "upstream": "Upstream: upstream index of 0.85 or more",
    "sav_edge": "SAV edge: within 5 m of a bed's edge",
}


def creek():
    along = np.linspace(-100, 900, 80)
    middle = shapely.points(EAST + along, 300 + 70 * np.sin(along / 140))
    discs = shapely.buffer(middle, np.interp(along, [0, 900], [95, 40]))
    water = shapely.union_all(shapely.convex_hull(shapely.union(discs[:-1], discs[1:])))
    water = water.intersection(shapely.box(EAST, 0, EAST + 2000, 600)).simplify(0.3)
    mouth = water.boundary.intersection(shapely.LineString([(EAST, 0), (EAST, 600)]))
    beds = shapely.buffer(shapely.points([(EAST + 200, 375), (EAST + 560, 205)]), [40, 55])
    shapes = [water], [mouth], beds
    return [gpd.GeoDataFrame(geometry=list(some), crs=32618) for some in shapes]


def frame(axes, title, water, mouth):
    water.boundary.plot(ax=axes, color=COLOURS["shore"], linewidth=0.8)
    mouth.plot(ax=axes, color="black", linewidth=3)
    axes.annotate("Mouth", (EAST - 28, 300), rotation=90, ha="center", va="center")
    axes.set(title=title, xlim=(EAST - 50, EAST + 960), ylim=(160, 470))
    axes.set_axis_off()


def indices(water, mouth, habitat):
    x, y = np.meshgrid(np.arange(EAST + 1, EAST + 950, 4), np.arange(150, 480, 4))
    wet = shapely.contains_xy(water.geometry[0], x, y)
    points = gpd.GeoDataFrame(geometry=gpd.points_from_xy(x[wet], y[wet]), crs=water.crs)
    found = habsuit.channel_indices(points, water, mouth)
    figure = Figure(figsize=(10, 2.4), layout="constrained")
    titles = {
        "upstream": "Upstream index: 0 at the mouth, 1 at the head",
        "mid_channel": "Mid-channel index: 0 at a bank, 1 on the centreline",
    }
    for axes, (name, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
        values = np.full(x.shape, np.nan)
        values[wet] = found[name]
        bands = axes.contourf(x, y, values, np.linspace(0, 1, 11), cmap="YlGnBu")
        figure.colorbar(bands, location="bottom", shrink=0.6, aspect=30, ticks=[0, 0.5, 1])
        frame(axes, title, water, mouth)
    habitat.centrelines.plot(ax=axes, color="white", linewidth=0.8, linestyle="--")
    return figure


def criteria(water, mouth, beds, habitat):
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    met = habitat.criteria.set_index("criterion")
    panels = [(title, met.loc[[name]], COLOURS[name]) for name, title in CRITERIA.items()]
    panels.append(("Suitable: any of the three", habitat.suitable, COLOURS["suitable"]))
    for axes, (title, area, colour) in zip(figure.subplots(2, 2).flat, panels, strict=True):
        water.plot(ax=axes, color=COLOURS["water"])
        beds.clip(water).plot(ax=axes, color=COLOURS["sav"])
        area.plot(ax=axes, color=colour)
        frame(axes, title, water, mouth)
    return figure


def main():
    water, mouth, beds = creek()
    habitat = habsuit.suitable_habitat(water, mouth, sav=beds)
    drawn = indices(water, mouth, habitat), criteria(water, mouth, beds, habitat)
    for name, figure in zip(("indices", "criteria"), drawn, strict=True):
        figure.savefig(path := IMAGES / f"{name}.png", dpi=120)
        save_small(path, path)


if __name__ == "__main__":
    main()
