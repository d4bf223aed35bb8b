"""Fits how a near twin stands out from the word itself."""
