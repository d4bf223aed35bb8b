"""Hears written commands: Whisper's decoder searches the grammar, and one judge weighs the sentence."""
