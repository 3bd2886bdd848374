"""What surrounds the features: the page's frame, the sidebar, loading data and Share."""
