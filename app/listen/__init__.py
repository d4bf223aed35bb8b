"""Listen: what is heard, and putting it right."""
