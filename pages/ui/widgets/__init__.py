"""Controls, and putting text, tables and figures on a page."""
