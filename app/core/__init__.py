"""What every page shares: the open vocabulary, the microphone and undo. It knows no Qt."""
