"""Features, hidden Markov models, training and decoding. Arrays in, arrays out."""
