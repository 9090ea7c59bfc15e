"""This package reads sheets, record forms, YAML jobs, set-ups and the register into a typed job with its tables."""
