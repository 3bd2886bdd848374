"""What a sample supports: tests, intervals and the choice of a family."""
