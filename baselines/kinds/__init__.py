"""Each kind of problem, in a folder of its own."""
