"""Waypoints for a boat's plotter, as GPX 1.1."""

from __future__ import annotations

import re
from xml.etree import ElementTree  # nosec B405 - it only writes

import pandas as pd

from habsuit.outputs.sections.priority import catch_text

_NAMESPACE = "http://www.topografix.com/GPX/1/1"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def waypoints_gpx(sites: pd.DataFrame, title: str, *, simulated: bool) -> bytes:
    """A waypoint for each priority site. Its elements are in the order that the schema requires."""
    label = "Simulated data. " if simulated else ""
    root = ElementTree.Element("gpx", version="1.1", creator="habsuit", xmlns=_NAMESPACE)
    about = f"{label}Where to fish first. Not for navigation: depths and hazards are unknown."
    _fill(ElementTree.SubElement(root, "metadata"), name=title, desc=about)
    for site in sites.to_dict("records"):
        longitude = (site["longitude"] + 180) % 360 - 180  # the schema has −180, but not 180
        place = {"lat": f"{site['latitude']:.6f}", "lon": f"{longitude:.6f}"}
        caught = f" Caught: {catch_text(site)}." if pd.notna(site["catch"]) else ""
        _fill(
            ElementTree.SubElement(root, "wpt", place),
            name=site["name"],
            cmt=f"{label}{site['tributary']}",
            desc=f"{label}Rank {site['rank']}, {site['tributary']}. {site['reason']}{caught}",
            sym="Fishing Area",
            type=site["basis"],
        )
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n"


def _fill(parent: ElementTree.Element, **children: str) -> None:
    for tag, text in children.items():
        ElementTree.SubElement(parent, tag).text = _NOT_XML.sub(" ", text)
