"""The neural networks, and the graphs that run them."""
