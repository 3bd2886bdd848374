"""The lessons' figures. None of this is part of the library's interface."""
