"""This package issues, stores, withdraws and audits records."""
