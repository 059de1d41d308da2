"""A result in; terminal text, tables, figures and HTML out."""
