"""A report's folder: its files' names, their safe writing, and whether they still match."""
