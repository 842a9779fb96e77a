"""Write the tutorial's spreadsheet: two creeks of the simulated sample, under other names."""

from pathlib import Path

import pandas as pd

from habsuit import sample_path

CREEKS = {"Heron Creek": "New Hope Creek", "Mallow Creek": "Morgan Creek"}
HEADINGS = {"stream": "Creek", "date": "Date", "tag": "Tag no", "length_mm": "Length (mm)"}


def main() -> None:
    log = pd.read_csv(sample_path("captures.csv"), dtype={"tag": str}, parse_dates=["date"])
    log = log.assign(stream=log["stream"].map(CREEKS)).dropna(subset="stream")
    log = log[list(HEADINGS)].rename(columns=HEADINGS).assign(Data="simulated")
    path = Path(__file__).parents[1] / "tutorial" / "catches.xlsx"
    with pd.ExcelWriter(path, engine="xlsxwriter", datetime_format="yyyy-mm-dd") as book:
        log.to_excel(book, sheet_name="Simulated catches", index=False)
        book.sheets["Simulated catches"].set_column(0, 4, 16)


if __name__ == "__main__":
    main()
