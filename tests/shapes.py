"""Creeks whose answers can be worked out by hand. Coordinates are metres."""

import geopandas as gpd
import numpy as np
import shapely
from shapely import LineString, Polygon, box

import habsuit

CRS = 26918
ORIGIN = np.array([320_000.0, 4_280_000.0])

RECTANGLE = box(0, 0, 2000, 200)
MOUTH = LineString([(0, 0), (0, 200)])
ISLAND = RECTANGLE - box(600, 80, 1400, 120)
SPIT = box(0, 0, 1000, 203) - box(0, 100, 900, 103)
SPIT_MOUTH = LineString([(0, 0), (0, 100)])
RING_MOUTH = LineString([(300, 0), (500, 0)])


def half_ring(vertices=361):
    angle = np.linspace(0, np.pi, vertices)
    arc = np.stack([np.cos(angle), np.sin(angle)], axis=1)
    return Polygon(np.concatenate([500 * arc, 300 * arc[::-1]]))


def jagged(seed):
    """The rectangle with both banks jittered by up to 3 m every 5 m."""
    rng = np.random.default_rng(seed)
    x = np.arange(0, 2001, 5.0)
    south, north = rng.uniform(-3, 3, (2, len(x))) + np.array([[0], [200]])
    return Polygon([*zip(x, south, strict=True), *zip(x[::-1], north, strict=True)])


def layer(*geometries, **columns):
    """Geometries moved to a real place."""
    moved = shapely.transform(np.array(geometries, dtype=object), lambda xy: xy + ORIGIN)
    return gpd.GeoDataFrame(columns, geometry=moved, crs=CRS)


def local(geometry):
    return shapely.transform(geometry, lambda xy: xy - ORIGIN)


def habitat(water, mouth=MOUTH, **options):
    return habsuit.suitable_habitat(layer(water), layer(mouth, name=["Creek"]), **options)


def figures(water, mouth=MOUTH, **options):
    return habitat(water, mouth, **options).to_frame().iloc[0]


def indices(water, mouth, *xy, **options):
    points = layer(*shapely.points(xy))
    return habsuit.channel_indices(points, layer(water), layer(mouth, name=["Creek"]), **options)


def write_creek(folder):
    """The rectangle and its mouth as files, and the arguments that name them."""
    layer(RECTANGLE).to_file(folder / "water.gpkg")
    layer(MOUTH, name=["Creek"]).to_file(folder / "mouths.gpkg")
    return [folder / "water.gpkg", "--mouths", folder / "mouths.gpkg"]


def reservoir(arms, arm_m=3000):
    """A simulated lake 300 m wide with winding arms 100 m wide on alternate sides, and its dam."""
    rng, along = np.random.default_rng(0), np.arange(0, arm_m, 25.0)
    pieces = [box(0, -150, 200 * arms + 400, 150)]
    for arm in range(arms):
        x = 200 * arm + 300 + 80 * np.sin(along / rng.uniform(100, 200))
        line = LineString(np.column_stack([x, along * (-1) ** arm]))
        pieces.append(line.buffer(50, quad_segs=4))
    return shapely.union_all(pieces), LineString([(0, -150), (0, 150)])
