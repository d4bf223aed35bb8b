"""How a command set is to be heard, given the vocabulary."""
