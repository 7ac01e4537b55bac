"""Charts, workbook, deck and web page."""
