"""A reader for each dialect of text."""
