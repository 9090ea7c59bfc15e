"""This package reviews the archive for what is due, what drifts, and which records a faulty standard affects."""
