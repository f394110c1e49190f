"""The stock folder: settings, tables, polygons and the bundled examples."""
