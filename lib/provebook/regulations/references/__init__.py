"""The references that a meter of any kind is tested against: a prover, a tank, a scale or a master meter."""
