"""The vocabulary, offered over other systems' protocols."""
