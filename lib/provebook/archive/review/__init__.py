"""Looking back over the archive: what is due, what drifts, and what a standard that was wrong has reached."""
