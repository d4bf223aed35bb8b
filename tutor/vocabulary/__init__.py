"""The words, and their file."""
