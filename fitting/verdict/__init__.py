"""Fits the verdict: simulated homes teach real words, hear real speech, and note when they were right."""
