"""The engine's messages in the panel's words, which know no flags and no study file."""

from __future__ import annotations

import re
from typing import Collection, Iterable

from ..errors import Message
from .form import ROLES
from .settings import label_of

LEVELS = ("", "error", "warning", "info")  # the order in which they are shown

# For these codes the panel has a button of its own, so its advice replaces the engine's.
_ADVICE = {
    "stream_not_on_map": "If it lies elsewhere, give its suitable hectares under Reference creeks.",
    "whole_creek_assumed": "Say how much was surveyed under Reference creeks.",
    "choose_species": "Choose the species under Columns.",
    "no_coordinates": "Under Columns, say which hold the position, or join a table of stations.",
    "missing_column": "Under Columns, say which holds what.",
    "no_tags": "If it has some, say which column holds them under Columns.",
    "mapped_whole": "To map creeks and arms one by one, click Find tributaries.",
    "report_failed": "Click Run to try again.",
}
_LEADS_TO = {"choose_species": "inputs.captures", "mapped_whole": "inputs.mouths"}
_TYPED = re.compile(r"study file|\s--[a-z]|\w = |abundance\.\w|surveyed_share|run: habsuit")
_FLAG = r"--[a-z][a-z-]*"
_PLAINER = (
    (r"^[^:]*\.toml: ", ""),
    (r' for it in the study file, or add "\|.*?" to its path', " in its Options"),
    (r"(to it |for it )?in the study file(?=: columns)|to it in the study file", "in its Options"),
    (rf" \((or )?{_FLAG}( [^()]*)?\)|, or add {_FLAG}|(?<=: ){_FLAG}, or ", ""),
    (rf"(?<=State it), as in {_FLAG} ", " in its Options, as in "),
    (r'(?<=crs = "EPSG:…") in the study file', " in its Options"),
    (r",? under \[[a-z_.]+\]", " on the Settings tab"),
    (r" Try --jobs 1\.| `habsuit check --map` [^.]*\.", ""),
    (rf"\({_FLAG}, [^()]*\)", "on the Settings tab"),
)
_INPUTS = {f"inputs.{role.name}": role.label for role in ROLES}
_INPUTS.update({"inputs.captures": "Catches", "abundance.reference": "Reference creeks"})
# A user's quoted text, which is left alone; or a word that may be a setting, with its value.
_NAMED = re.compile(
    r"""(?<!\w)'[^']*'|"[^"]*"|(?<![\w./\\-])([a-z_]+(?:\.[a-z_]+)*)(?![\w/\\-])"""
    r"""( = (true|false|\{[^{}]*\}|"[^"]*"|[-0-9.]*[0-9]))?"""
)


def for_the_panel(messages: Iterable[Message], settings: Collection[str]) -> list[Message]:
    """Each message once, gravest first. ``settings`` are the names to put into words."""
    merged: dict[tuple[str, str], tuple[Message, dict[str, None]]] = {}
    for one in messages:
        text = _reworded(one, settings) if one.code else str(one)
        merged.setdefault((one.level, text), (one, {}))[1].update(dict.fromkeys(one.tributaries))
    shown = []
    for (level, text), (one, creeks) in merged.items():
        start = f"{', '.join(creeks)}: " if creeks and level != "error" else ""
        shown.append(Message(start + text, _LEADS_TO.get(one.code, one.about), level, one.code))
    return sorted(shown, key=lambda one: LEVELS.index(one.level))


def in_words(text: str, settings: Collection[str]) -> str:
    """A message or a help text, with the panel's labels for the settings that it names."""

    def named(found: re.Match[str]) -> str:
        place, value = found.group(1) or "", found.group(3)
        parts = place.split(".")
        is_setting = all(part in settings for part in parts) and (value or not place.isalpha())
        if not is_setting:
            return found.group(0)
        label = f"“{_INPUTS.get(place) or label_of(parts[-1])}”"
        if value is None:
            return label
        plain = {"true": "on", "false": "off"}.get(value, value.strip("{ }"))
        is_after_set = text[: found.start()].lower().endswith("set ")
        return f"{label} {'to' if is_after_set else 'as'} {plain}"

    for pattern, plainer in _PLAINER:
        text = re.sub(pattern, plainer, text)
    text = re.sub(r"(?<![\w'])\[(markrecap|capture)\]", lambda f: f"“{label_of(f[1])}”", text)
    return _NAMED.sub(named, text)


def _reworded(message: Message, settings: Collection[str]) -> str:
    if message.code not in _ADVICE:
        return in_words(message, settings)
    cause, *rest = re.split(r"(?<=[.?]) (?=[A-Z])", message)
    kept = [cause, *(sentence for sentence in rest if not _TYPED.search(sentence))]
    advice = _ADVICE[message.code]
    return f"{in_words(' '.join(kept), settings)} {advice}"
