"""One module for each file format. Text tables have several layouts, and are in `tables`."""
