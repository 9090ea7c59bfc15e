"""This package keeps the laboratory's archive: the ledger, the stored records and the periodic review."""
