"""The words, as the engine holds them."""
