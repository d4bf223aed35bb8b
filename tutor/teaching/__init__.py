"""Takes to a word model, among its rivals."""
