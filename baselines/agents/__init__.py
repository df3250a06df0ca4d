"""Every kind of policy becomes an `Agent` here, and nothing behind it asks what it was given."""
