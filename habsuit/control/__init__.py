"""Where to fish, and what removal would do."""
