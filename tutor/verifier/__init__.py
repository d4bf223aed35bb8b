"""Gets the verifier onto this machine, and finds it there."""
