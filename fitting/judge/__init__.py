"""Fits the judge of written commands on near misses that are made from the training speech."""
