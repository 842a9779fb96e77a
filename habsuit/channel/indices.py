"""A tributary's channel: its two indices at any point, and the areas they mark out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from habsuit.channel.banks import Banks, ditch_width_m
from habsuit.channel.islands import Islands
from habsuit.channel.least_sizes import FULL_CHANNEL, LeastSizes
from habsuit.channel.mid_channel import Islets, MidChannel
from habsuit.channel.piers import find_piers
from habsuit.channel.shore import LONGEST_STEP_M
from habsuit.channel.triangulation import fill
from habsuit.channel.tributary import Outline, Tributary
from habsuit.channel.water_distance import WaterDistance, scattered
from habsuit.errors import InputError
from habsuit.planar import as_area, difference, intersection, lengths, parts_of
from habsuit.units import Bools, Floats, Geometry, hectares

_POINTS = 5_000, 20_000  # by the length of shore. Either finds a change to about 0.1% of the water


class Channel:
    """The geometry of one tributary. Each part is computed when it is first needed.

    ``outline`` is the water as mapped. The indices are measured as if its specks, the islands
    and piers of weight 0, were water, except that the way from the mouth goes round every pier.
    ``cuts`` are for a part of a larger water, as in `Banks`.
    """

    def __init__(
        self,
        tributary: Tributary,
        like: Channel | None = None,
        cuts: Mapping[float, Floats] | None = None,
    ) -> None:
        self.tributary, self._like, self._cuts = tributary, like, cuts or {}
        self.outline: Outline = like.outline if like else Outline.of(tributary)
        self.has_mouth = not tributary.mouth.is_empty
        if not len(self.outline.shore) or (self.has_mouth and not len(self.outline.mouth)):
            lacks = "mouth on its outline" if len(self.outline.shore) else "shore"
            raise InputError(
                f"{tributary.name!r} has no {lacks}. Draw its mouth as one line from bank to bank.",
                code="no_channel",
                about="inputs.mouths",
            )
        self.islands: Islands = like.islands if like else self._find_islands()
        self.island_weights = self.islands.weights(tributary.least.least_island_ha)
        self._is_islet = (self.island_weights > 0) & (self.island_weights < 1)
        self._least_width_m = tributary.least.least_channel_width_m

    def _find_islands(self) -> Islands:
        return Islands(self.outline, find_piers(self.outline))

    def with_least(self, least: LeastSizes) -> Channel:
        """The channel under other least sizes. It shares whatever they leave alone."""
        return Channel(replace(self.tributary, least=least), self, self._cuts)

    @cached_property
    def along(self) -> WaterDistance:
        if self._like and self._like._passable is self._passable:
            return self._like.along
        return WaterDistance(self._passable)

    @property
    def _passable(self) -> Outline:
        return self.islands.outline_without((self.island_weights == 0) & ~self.islands.is_pier)

    @cached_property
    def across(self) -> MidChannel:
        like, weights = self._like, self.island_weights
        if like and self.banks is like.banks and np.array_equal(weights, like.island_weights):
            return like.across
        islets = None
        if self._is_islet.any():
            shapes = self.islands.shapes[self._is_islet]
            islets = Islets(shapes, weights[self._is_islet], self._banks_without_islets)
        return MidChannel(self.banks, islets, self.outline.water)

    @cached_property
    def banks(self) -> Banks:
        """The shore without its specks, and its centreline."""
        outline = self.islands.outline_without(self.island_weights == 0)
        if self._like and self._like.banks.outline is outline:
            return self._like.banks.repruned(self._least_width_m)
        return Banks(outline, self._least_width_m, self._cuts)

    @cached_property
    def _banks_without_islets(self) -> Banks:
        outline, like = self.islands.outline_without(self.island_weights < 1), self._like
        if like and np.array_equal(self.island_weights, like.island_weights):
            return like._banks_without_islets.repruned(self._least_width_m)
        return Banks(outline, self._least_width_m, self._cuts, self.islands.shapes[self._is_islet])

    @property
    def centreline(self) -> Geometry:
        return self.banks.centreline

    def nearshore(self, below: float) -> Geometry:
        """The water whose mid-channel index is under a threshold."""
        return self.across.nearshore(below)

    def nearshore_change(self, other: Channel, below: float) -> tuple[Floats, Floats]:
        """The points at which the band of a channel `with_least` differs, and the hectares gained.

        Least sizes move the band in few places, and tracing it again would take far longer.
        """
        if other.across is self.across:
            return np.empty((0, 2)), np.empty(0)
        xy, as_set = self._scattered

        def is_nearshore(to_shore: Floats, to_centre: Floats) -> Bools:
            return to_shore < below * (to_shore + to_centre)

        moved = other.across.distances_m(xy, exact=False)
        gain = is_nearshore(*moved).astype(float) - is_nearshore(*as_set)
        return xy[gain != 0], gain[gain != 0] * hectares(self.outline.water) / len(xy)

    @cached_property
    def _scattered(self) -> tuple[Floats, tuple[Floats, Floats]]:
        count = int(np.clip(len(self.banks.shore.segments), *_POINTS))
        xy = scattered(fill(self._passable.water).corners, count)[0]
        return xy, self.across.distances_m(xy, exact=False)

    @property
    def ditch_width_m(self) -> float:
        """The least channel width as it applies here."""
        return ditch_width_m(self._least_width_m, self._circles[1])

    @property
    def ditch_m(self) -> float:
        """The length of the channels that are narrower than that."""
        return float(lengths(self.banks.ditches).sum())

    @cached_property
    def _circles(self) -> tuple[Floats, Floats]:
        return self.banks.circles

    def _trimmed_m(self, xy: Floats, radius_m: Floats) -> Floats:
        """A circle through samples of the shore bulges over it a little. These radii do not."""
        return self.banks.shore.nearest(xy)[0]

    def _farthest_circles(self, least_m: float) -> tuple[Floats, Floats]:
        """The circles at least this wide, less most of those that a full-width one outreaches."""
        xy, radius_m = self._circles
        some = np.flatnonzero(2 * radius_m >= FULL_CHANNEL * least_m)[::100]
        beaten_m = np.fmax.reduce(self.along.at(xy[some]) + radius_m[some], initial=0)
        counts = 2 * radius_m >= least_m
        for sized in np.unique(size_m := 4 ** np.ceil(np.log2(radius_m.clip(16)) / 2)):
            rows = np.flatnonzero(counts & (size_m == sized))
            counts[rows] = self.along.may_exceed(xy[rows], beaten_m - sized - 2 * LONGEST_STEP_M)
        counts[radius_m.argmax()] = True
        return xy[counts], radius_m[counts]

    @cached_property
    def boatable_length_m(self) -> float:
        """The distance from the mouth at which the upstream index reaches 1.

        A boat that needs a width ``t`` gets as far as ``L(t)``: the far side of the last circle
        of water that wide. This is the mean of ``L(t)`` from the least to the full channel width.
        No circle fills a corner, so a shortfall of up to ``t`` from the length is forgiven.
        """
        length_m, least_m = self.along.length_m, self.ditch_width_m
        if not least_m or not self.has_mouth:
            return length_m
        xy, radius_m = self._farthest_circles(least_m)
        widest_first = np.argsort(-radius_m)
        xy, radius_m = xy[widest_first], radius_m[widest_first]
        far_m = self.along.at(xy) + radius_m
        leads = far_m > np.fmax.accumulate(far_m) - LONGEST_STEP_M
        far_m[leads] += self._trimmed_m(xy[leads], radius_m[leads]) - radius_m[leads]
        reached_m = np.fmax.accumulate(far_m)
        widths_m = np.linspace(least_m, FULL_CHANNEL * least_m, 200)
        last = np.searchsorted(-2 * radius_m, -widths_m, side="right") - 1
        short_m = np.nan_to_num(length_m - reached_m[last])  # NaN: only detached water is so wide
        return length_m - float(np.minimum(short_m, 2 * (short_m - widths_m)).clip(0).mean())

    @cached_property
    def detached(self) -> Geometry:
        """The water that cannot be reached from the mouth. With no mouth, there is none."""
        if not self.has_mouth:
            return shapely.MultiPolygon()
        parts = parts_of(self._passable.water, 2)
        mouth = shapely.multipoints(self._passable.mouth.mean(axis=1))
        return self._as_mapped(as_area(parts[~shapely.dwithin(parts, mouth, 1e-6)]))

    def beyond(self, distance_m: float) -> Geometry:
        """The connected water that is at least this far from the mouth."""
        return self._as_mapped(self.along.beyond(distance_m))

    def _as_mapped(self, area: Geometry) -> Geometry:
        return area if self._passable is self.outline else intersection(area, self.outline.water)

    def span_m(self, area: Geometry) -> tuple[float, float] | None:
        """The least and greatest distance from the mouth in some water; None if all is detached."""
        connected = difference(area, self.detached)
        distances = self.along.at(shapely.get_coordinates(connected.segmentize(2.0)))
        if np.isnan(distances).all():
            return None
        return float(np.nanmin(distances)), float(np.nanmax(distances))

    def index_span_m(self, span_m: tuple[float, float] | None = None) -> tuple[float, float]:
        """The distances over which the upstream index of a reach, or of the whole, runs 0 to 1."""
        start_m, end_m = span_m or (0.0, self.along.length_m)
        is_ditch = start_m >= self.boatable_length_m
        return start_m, end_m if is_ditch else min(end_m, self.boatable_length_m)

    def measure(self, xy: Floats, across_m: Floats | None = None) -> dict[str, Floats]:
        """Both indices of Love et al. (2015) and the distances behind them, at points in the water.

        The upstream index is the distance from the mouth ÷ `boatable_length_m`, at most 1. It is
        NaN in detached water, and where there is no mouth. ``across_m`` holds the distances to
        shore and to the centreline, if they are known already.
        """
        from_mouth = upstream = np.full(len(xy), np.nan)
        if self.has_mouth:
            from_mouth = self.along.at(xy)
            upstream = np.minimum(from_mouth / self.boatable_length_m, 1)
        to_shore, to_centre = self.across.distances_m(xy) if across_m is None else across_m
        return {
            "upstream": upstream,
            "mid_channel": to_shore / np.maximum(to_shore + to_centre, 1e-12),
            "distance_from_mouth_m": from_mouth,
            "distance_to_shore_m": to_shore,
            "distance_to_centreline_m": to_centre,
        }
