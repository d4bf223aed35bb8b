"""When I say this, do that."""
