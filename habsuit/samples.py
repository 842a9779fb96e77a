"""The sample data that ship with habsuit."""

from __future__ import annotations

from pathlib import Path


def sample_path(name: str = "") -> Path:
    """Find a file of the simulated sample river.

    Parameters
    ----------
    name : str, optional
        Such as "river.gpkg". With none, the folder.

    Returns
    -------
    pathlib.Path
        Where it is installed.

    Examples
    --------
    >>> sample_path("river.gpkg").is_file()
    True
    """
    package = Path(__file__).parent
    bundled = package / "gis_samples"  # in a checkout it lies beside the package
    return (bundled if bundled.is_dir() else package.parent / "gis_samples") / name
