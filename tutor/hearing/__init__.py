"""One segment of sound to its words: decode, rescore, and give each a confidence."""
