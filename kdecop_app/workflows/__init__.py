"""From an analysis to its results, for the pages, the report and the command line alike."""
