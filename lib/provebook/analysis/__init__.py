"""One job, from its files to its results."""
