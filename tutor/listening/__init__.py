"""Words in clips and in live streams: where to listen, and when a word can be given."""
