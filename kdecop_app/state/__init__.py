"""What a visitor works on: the analysis, its options, its results, and how long they are kept."""
