"""Takes to a saved word."""
