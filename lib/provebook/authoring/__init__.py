"""This package writes what a job starts from: new workbooks, record forms, blank jobs, and the JSON Schemas."""
