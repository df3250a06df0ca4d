"""What all environments share: seeding, copies, and the single and vector faces."""
