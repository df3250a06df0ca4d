"""The policies that come with the package, one file per family."""
