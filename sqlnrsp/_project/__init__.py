"""The project file, which says once what the data cannot."""
