"""Teach: type a word and say it."""
