"""Whatever the caller has, to samples."""
