"""CSV files, and cells pasted from a spreadsheet."""
