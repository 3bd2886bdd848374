"""What pages and the report are made of: features, their sections, and blocks."""
