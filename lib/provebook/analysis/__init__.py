"""This package takes one job from its files to its results. It knows nothing of issuing."""
