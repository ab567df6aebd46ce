"""One reader for each table of a case."""
