"""What a job is written from: new workbooks, blank jobs and sheets, and the JSON Schemas."""
