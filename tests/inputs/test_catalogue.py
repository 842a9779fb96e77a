"""The manual lists the catalogue of columns. To write the list afresh, run this file."""

from pathlib import Path

from habsuit.inputs.tables.catalogue import TABLES
from habsuit.inputs.tables.headings import key, usual_names

MANUAL = Path(__file__).parents[2] / "docs" / "tables.md"


def listing():
    inputs = {}
    for role, columns in TABLES.items():
        for column in columns:
            aliases = {
                key(a): a.replace("_", " ")
                for a in (*column.aliases, *usual_names(column.name))
                if a
            }
            inputs.setdefault(
                (column.name, column.meaning, ", ".join(aliases.values())), []
            ).append(role)
    rows = [
        f"| `{name}` | {meaning} | {', '.join(roles)} | {aliases} |"
        for (name, meaning, aliases), roles in inputs.items()
    ]
    return "\n".join(["| Column | Meaning | In | Also headed |", "|---|---|---|---|", *rows])


def test_the_manual_lists_every_column_and_heading():
    assert f"\n\n{listing()}\n\n" in MANUAL.read_text(encoding="utf-8")


if __name__ == "__main__":
    print(listing())
