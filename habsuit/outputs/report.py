"""The reports: web pages that need no network, a PDF, a workbook and the figures."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from habsuit.outputs.compose import summary_page, tributary_page
from habsuit.outputs.files.delimited import write_csv
from habsuit.outputs.files.filenames import file_stems, new_stem
from habsuit.outputs.files.folder import OutputFolder, output_folder
from habsuit.outputs.files.saved_results import load_results, read_manifest, was_interrupted
from habsuit.outputs.files.workbook import write_workbook
from habsuit.outputs.render.figures import as_png, finished
from habsuit.outputs.render.page import Page, Report, Saved
from habsuit.outputs.render.pdf import write_pdf
from habsuit.outputs.render.webpage import web_pages
from habsuit.outputs.results import Results
from habsuit.progress import Progress, silently

_FOLDERS = ("figures/", "tributaries/")


def write_report(results: Results, folder: OutputFolder, progress: Progress = silently) -> None:
    """Write every report, drawing on nothing but the results."""
    stems = file_stems(results.tables["tributaries"]["tributary"])
    steps = len(stems) + 2
    progress("Drawing the summary", 0, steps)
    pages = [summary_page(results)]
    pictures = dict(_save_pictures(pages[0], "", results, folder, used := set[str]()))
    for done, (name, stem) in enumerate(stems.items(), 1):
        progress(f"Drawing {name}", done, steps)
        pages.append(tributary_page(results, name))
        pictures.update(_save_pictures(pages[-1], f"{stem}-", results, folder, used))
    progress("Writing the reports", steps - 1, steps)
    credit = f"Made with habsuit {results.versions['habsuit']}"
    report = Report(pages[0], pages[1:], stems, pictures, results.simulated, credit)
    for file, text in web_pages(report):
        folder.path(file).write_text(text, encoding="utf-8", newline="\n")
    write_pdf(report, folder.path("report.pdf"))
    write_workbook(results, folder.path("tables.xlsx"))


def redraw_report(root: Path, progress: Progress = silently) -> Results:
    """Write the reports of a saved run again, leaving its tables and layers as they are."""
    progress("Reading the results", 0, 1)
    if not was_interrupted(root):
        read_manifest(root)  # before anything is written to what may be the wrong folder
    with output_folder(root, []) as folder:
        results = load_results(root)
        write_report(results, folder, progress)
        folder.amend(lambda name: name.startswith(_FOLDERS))
    return results


def _save_pictures(
    page: Page, prefix: str, results: Results, folder: OutputFolder, used: set[str]
) -> Iterator[tuple[int, Saved]]:
    label = {"data": "simulated"} if results.simulated else {}
    for picture in page.pictures:
        used.add(stem := new_stem(prefix + picture.name, used, longest=90))
        figure = finished(picture.draw, simulated=results.simulated)
        saved = Saved(stem, as_png(figure), (figure.get_figwidth(), figure.get_figheight()))
        folder.path(f"figures/{stem}.png").write_bytes(saved.png)
        write_csv(picture.data.assign(**label), folder.path(f"figures/{stem}.csv"))
        yield id(picture), saved
