"""The files that users download: tables, GraphML, a script, a report and a saved workspace."""
