"""Fits how far the rest of a reading bears out each of its words."""
