"""Writing a command set: editing its file, and finding what it will get wrong."""
