"""From a grid of cells to named columns: the block of regular rows, its header and its end."""
