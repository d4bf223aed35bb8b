"""The thesis's stages after the bootstrap, and online adaptation."""
