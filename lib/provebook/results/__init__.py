"""`results.json`: its types, and what every reader asks of it."""
