"""Running notebooks through papermill, many at a time. Only the workers import papermill, which is slow to load."""
