"""Takes: their frames, and which of them are one word."""
