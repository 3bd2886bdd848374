"""What leaves the dashboard: report, code, links and files. See docs/formats.md."""
