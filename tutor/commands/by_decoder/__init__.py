"""Commands by Whisper's decoder, for a set that is written."""
