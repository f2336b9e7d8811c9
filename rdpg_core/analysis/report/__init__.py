"""The sentences and tables that report what `analyse` found."""
