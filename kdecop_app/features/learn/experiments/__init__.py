"""Simulated experiments behind the lessons. None of this is part of the library's interface."""
