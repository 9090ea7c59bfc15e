"""Stored records: issuing, withdrawing and auditing them."""
