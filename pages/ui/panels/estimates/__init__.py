"""What the pages about the estimates share."""
