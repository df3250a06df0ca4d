"""The suite: its fixed tasks, and runs of algorithms on them."""
