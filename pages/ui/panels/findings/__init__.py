"""What the pages about the findings share."""
