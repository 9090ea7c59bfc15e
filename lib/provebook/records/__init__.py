"""Stored records: writing, auditing and reviewing them."""
