"""From words to whole commands: intents, slots, a wake word, and what is always heard."""
