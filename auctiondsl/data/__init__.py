"""CSV, Excel and other files, as tables of cells."""
