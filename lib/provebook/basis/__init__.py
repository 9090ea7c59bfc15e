"""What every layer needs: bad input, size limits, and what each release changed."""
