"""Rows in time order: the calendar, returns and filters, and events."""
