"""Which circuits behave like listeners? Listing topologies, and judging them."""
