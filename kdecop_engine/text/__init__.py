"""Numbers and lists in words, printing, progress, sources and errors."""
