"""Public curves and series: their readers, and their download."""
