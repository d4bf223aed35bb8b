"""The word confidence: simulated homes, what the listener makes of them, and how much each trial counts."""
