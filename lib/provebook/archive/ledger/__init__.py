"""The ledger (台账) lists what a workbook has stored, superseded and withdrawn, and gives each job its history."""
