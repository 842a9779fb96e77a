"""The priority step: where to fish first."""

from __future__ import annotations

from collections import Counter

from habsuit.channel.reuse import channel_of
from habsuit.control.evidence import add_surveys, habitat_creeks, ranked_clusters
from habsuit.control.priority import priority_sites
from habsuit.outputs.files.gpx import waypoints_gpx
from habsuit.study.context import Plan, Run, Work
from habsuit.study.mapping import attributes


def prepare(plan: Plan) -> Work:
    study, settings = plan.study, plan.study.priority

    def work(run: Run) -> None:
        channel_of.cache_clear()  # nothing measures a channel from here on, and it is large
        results, layers = run.results, run.results.layers
        if "hot_spot_clusters" in layers:
            clusters = layers["hot_spot_clusters"] = ranked_clusters(layers)
            results.tables["hot_spot_clusters"] = attributes(clusters)
        if not settings.sites:
            return
        run.progress("Choosing where to fish", 0, 1)
        creeks = habitat_creeks(results.tables["tributaries"], layers, settings.radius_m)
        surveys = add_surveys(creeks, run.findings[0]) if run.findings else {}
        sites = priority_sites(creeks, settings.sites, plan.geography.crs)
        if sites.empty:
            return
        layers["priority_sites"], results.tables["priority_sites"] = sites, attributes(sites)
        results.totals["priority"] = {"sites": dict(Counter(sites["basis"]))} | surveys
        gpx = waypoints_gpx(sites, study.title, simulated=study.simulated)
        run.folder.path("priority_sites.gpx").write_bytes(gpx)

    return work
