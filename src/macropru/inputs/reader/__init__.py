"""The one table reader: a file or frame, and a schema, give typed columns and every problem."""
