"""The vocabulary file, and folders of recordings."""
