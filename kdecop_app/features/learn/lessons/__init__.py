"""The lessons of the Learn page. They simulate their own data, and never read the visitor's."""
