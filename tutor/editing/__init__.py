"""Each change to a vocabulary, and keeping its file in step."""
