"""Numbers and vectors, and the exact threshold that every answer is judged by."""
