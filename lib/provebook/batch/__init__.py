"""Running notebooks through papermill, many at a time."""

# papermill loads `engine` as it is imported, and `engine` needs papermill: this order is the one that works.
import papermill  # noqa: F401
