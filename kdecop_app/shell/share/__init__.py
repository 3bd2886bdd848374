"""The Share page's widgets."""
