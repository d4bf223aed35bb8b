"""Commands by the word models, for words that are taught or typed."""
