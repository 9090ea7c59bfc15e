"""This package has the references that a meter is tested against: a prover, a tank, a scale or a master meter."""
