"""One folder for each assessment method. ``registry.py`` lists them, and ``base.py`` is what they share."""
