"""Fits what a spelling and the decoder's reading of it say of a word."""
