"""What the four regulations share."""
