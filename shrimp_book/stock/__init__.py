"""The stock folder: settings, tables and polygons, read and checked."""
