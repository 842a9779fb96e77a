"""Records of fish: capture logs, counts, encounter histories and sites."""
