"""The paper's results, computed again."""
