"""How a word model gets its first shape: generic model, pruning, alignment. Arrays in, arrays out."""
