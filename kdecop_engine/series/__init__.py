"""Rows in time order: the calendar and seasons, memory, returns and filters, runs and events."""
