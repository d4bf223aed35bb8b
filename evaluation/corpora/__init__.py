"""Corpora on disk, to typed lists."""
