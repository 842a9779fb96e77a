"""A pytest plugin that marks the tests of slow.txt as slow, and with --list-slow renews it."""

import time
from collections import defaultdict
from pathlib import Path

import pytest

LIST = Path(__file__).with_name("slow.txt")
QUICK_S = 30  # for the rest, so that with start-up and imports they take under a minute


def _function(node_id):
    return node_id.partition("[")[0]


def pytest_addoption(parser):
    parser.addoption("--list-slow", action="store_true", help="Time the tests, and renew slow.txt.")


def pytest_configure(config):
    if config.getoption("--list-slow"):
        config.pluginmanager.register(Timer())


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    slow = set(LIST.read_text(encoding="utf-8").splitlines())
    for item in items:
        if {_function(item.nodeid), item.nodeid.partition("::")[0]} & slow:
            item.add_marker("slow")


class Timer:
    def __init__(self):
        self.costs = defaultdict(list)
        self.fixture_s = {}  # every test that needs a shared fixture is charged for all of it

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef):
        began = time.perf_counter()
        try:
            return (yield)
        finally:
            self.fixture_s[fixturedef.argname] = time.perf_counter() - began

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item):
        began = time.perf_counter()
        try:
            return (yield)
        finally:
            fixtures = sum(self.fixture_s.get(name, 0) for name in item.fixturenames)
            item.user_properties.append(("seconds", time.perf_counter() - began + fixtures))

    def pytest_runtest_logreport(self, report):
        if report.when == "teardown":  # one that was skipped here may be slow elsewhere
            cost = dict(report.user_properties).get("seconds", QUICK_S)
            self.costs[_function(report.nodeid)].append(cost)

    def pytest_sessionfinish(self, session):
        if hasattr(session.config, "workerinput"):  # an xdist worker has seen only its own tests
            return
        spent, slow = 0, set()
        for name, costs in sorted(self.costs.items(), key=lambda x: sum(x[1]) / len(x[1]) ** 0.5):
            spent += sum(costs)
            if spent > QUICK_S:
                slow.add(name)
        mixed = {name.partition("::")[0] for name in self.costs.keys() - slow}
        lines = {x if (file := x.partition("::")[0]) in mixed else file for x in slow}
        LIST.write_text("".join(f"{line}\n" for line in sorted(lines)), encoding="utf-8")
