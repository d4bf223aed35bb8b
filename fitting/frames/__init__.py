"""Trains the two small networks: the head that makes frames, and the one that tells voices apart."""
