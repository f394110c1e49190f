"""Serve the web book to this computer alone, and build it again whenever the stock folder changes."""
