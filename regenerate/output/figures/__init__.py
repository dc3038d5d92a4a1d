"""The results of studies as tables, plots and CSV."""
