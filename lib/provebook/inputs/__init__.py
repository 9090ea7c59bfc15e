"""Sheets, record forms, YAML jobs, set-ups and the register, read into a typed job with its tables and history."""
