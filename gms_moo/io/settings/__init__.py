"""`case.toml`, and the sheets that stand for it in a workbook."""
