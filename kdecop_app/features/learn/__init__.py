"""Learn: lessons on simulated data."""
