"""The stored forms of an analysis. Every later release must open them: see docs/formats.md."""

from kdecop_app.sharing.analysis_file import read_analysis_file, write_analysis_file

__all__ = ["read_analysis_file", "write_analysis_file"]
