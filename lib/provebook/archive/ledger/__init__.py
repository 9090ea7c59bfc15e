"""The ledger (台账): what a workbook has stored, superseded and withdrawn, and what follows from it for a job."""
