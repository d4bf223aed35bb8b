"""Command sets: reading them, and compiling them into one automaton."""
