"""Report section: what is needed to repeat the run."""

from __future__ import annotations

from pathlib import PureWindowsPath

from habsuit.outputs.render.blocks import Paragraph, Section, Table
from habsuit.outputs.results import Results


def section(results: Results) -> Section:
    versions = dict(results.versions)
    own = versions.pop("habsuit")
    libraries = ", ".join(f"{name} {version}" for name, version in versions.items())
    inputs = Table(
        "The files that were read.",
        ["Input", "File", "Checksum (SHA-256, first 16 digits)"],
        [
            [role, file_name(source["path"]), source["sha256"][:16]]
            for role, source in results.inputs.items()
        ],
        text_columns=3,
    )
    text = (
        f"Computed by habsuit {own} with random seed {results.seed}, using {libraries}. Every "
        "setting and the full checksums are in results.json."
    )
    return Section("Inputs and versions", [inputs, Paragraph(text)])


def file_name(path: object) -> str:
    """A file's name without its folders, which are no business of a report's readers."""
    return PureWindowsPath(str(path)).name  # it splits at either kind of slash
