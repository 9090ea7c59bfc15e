"""The laboratory's archive: its ledger, its stored records with their issuing and audit, and the periodic review."""
