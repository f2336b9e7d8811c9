"""Taking a visitor's files, and showing how they were read."""
