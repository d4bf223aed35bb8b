"""Gaussians, HMMs and their recursions."""
