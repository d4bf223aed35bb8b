"""Matches takes and sentences against each other, with no word model."""
