"""Files and frames in; checked, typed values out."""
