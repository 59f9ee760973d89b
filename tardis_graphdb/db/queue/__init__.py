"""Job and schedule nodes, and the leases on them."""
