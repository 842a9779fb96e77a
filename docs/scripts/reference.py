"""Write docs/reference from the declarations of the settings, commands and columns."""

import html
import json
from pathlib import Path

from typer.main import get_command

from habsuit.cli import app
from habsuit.inputs.tables.catalogue import TABLES
from habsuit.inputs.tables.headings import key, usual_names
from habsuit.study.description import describe_study
from habsuit.study.template import _toml as as_toml

FOLDER = Path(__file__).parents[1] / "reference"
BANNER = "<!-- Made by `python -m docs.scripts.reference`. Edit the declarations, not this. -->"
BOUNDS = {"at_least": "≥", "above": ">", "at_most": "≤", "below": "<"}


def pages():
    made = {"settings": _settings(), "commands": _commands(), "columns": _columns()}
    return {FOLDER / f"{n}.md": "\n\n".join([*parts, BANNER]) + "\n" for n, parts in made.items()}


def _table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(cell.replace('|', '&#124;') for cell in x)} |" for x in lines)


def _prose(text):
    return html.escape(" ".join((text or "").split()), quote=False)


def _settings():
    study = describe_study()
    yield "# Settings"
    yield "All that a [study file](../study-file.md) can say. `habsuit settings` prints this too."
    yield "## At the top"
    yield from _section(study["settings"])
    yield "## Options of any file"
    yield "See [Preparing your data](../preparing-data.md#settings-for-a-file) for examples."
    yield _settings_table(study["file_options"])


def _section(settings):
    yield _settings_table([one for one in settings if one["kind"] != "group"])
    for group in (one for one in settings if one["kind"] == "group"):
        yield f"## `[{group['place']}]`"
        yield _prose(group["summary"])
        yield from _section(group["settings"])


def _settings_table(settings):
    rows = [[f"`{one['name']}`", _default(one), _meaning(one)] for one in settings]
    return _table(["Setting", "Default", "Meaning"], rows)


def _default(setting):
    if setting["required"]:
        return "required"
    return "" if setting["default"] in (None, "", [], {}) else f"`{as_toml(setting['default'])}`"


def _meaning(setting):
    allowed = [f"{sign} {setting[end]:,.12g}" for end, sign in BOUNDS.items() if end in setting]
    allowed += [f"`{json.dumps(choice)}`" for choice in setting.get("choices", [])]
    parts = [_prose(setting["help"])]
    if allowed:
        parts.append(f"Allowed: {', '.join(allowed)}.")
    if setting["example"] is not None and setting["kind"] != "file":
        parts.append(f"Example: `{as_toml(setting['example'])}`")
    return " ".join(parts)


def _commands():
    main = get_command(app)
    commands = dict(_each_command(main, "habsuit"))
    yield "# Commands"
    yield "`habsuit COMMAND --help` prints the same. The exit status is 2 for bad input."
    links = [
        [f"[`{name}`](#{name.replace(' ', '-')})", _prose(command.help.split("\n\n")[0])]
        for name, command in commands.items()
    ]
    yield _table(["Command", "Use"], links)
    yield "These options go before the command:"
    yield _options(main)
    for name, command in commands.items():
        yield f"## {name}"
        yield from map(_prose, command.help.split("\n\n"))
        yield _options(command)


def _each_command(group, prefix):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _each_command(command, f"{prefix} {name}")
        elif not command.hidden:
            yield f"{prefix} {name}", command


def _options(command):
    rows = []
    for one in (one for one in command.params if not one.hidden):
        value = one.metavar or ""
        words = [*one.opts, value] if one.opts[0][0] == "-" else [value or one.name.upper()]
        default = getattr(one.default, "value", one.default)
        shown = "" if default is False or default in (None, "", (), []) else f"`{default}`"
        name = f"`{' '.join(words).strip()}`"
        rows.append([name, "required" if one.required else shown, _prose(one.help)])
    return _table(["Argument", "Default", "Meaning"], rows)


def _columns():
    yield "# Columns"
    yield (
        "Every column that a table of fish may have. [Tables of fish](../tables.md#columns) says "
        "which each one needs. For the columns of results, see [Outputs](../outputs.md)."
    )
    inputs = {}
    for role, columns in TABLES.items():
        for one in columns:
            known = filter(None, (*one.aliases, *usual_names(one.name)))
            headings = ", ".join({key(name): name.replace("_", " ") for name in known}.values())
            inputs.setdefault((f"`{one.name}`", one.meaning, headings), []).append(role)
    rows = [[name, means, ", ".join(roles), also] for (name, means, also), roles in inputs.items()]
    yield _table(["Column", "Meaning", "In", "Also headed"], rows)


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
