"""What the samples show with nothing trained: the spectrum, its level, and where the speech lies."""
