"""Files: CSV, GIS, JSON, the workbook, and the folder that holds them."""
