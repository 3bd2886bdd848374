"""The public names for analysis files."""

from kdecop_app.output.analysis_file import read_analysis_file, write_analysis_file

__all__ = ["read_analysis_file", "write_analysis_file"]
