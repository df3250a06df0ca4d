"""Lives, and each part's belief today, from a list of failures, repairs and findings."""
