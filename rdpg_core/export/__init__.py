"""What users take away: tables, GraphML, a script and a report."""
