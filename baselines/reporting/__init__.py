"""Results as terminal tables, files, figures and pages. Nothing here computes a result."""
