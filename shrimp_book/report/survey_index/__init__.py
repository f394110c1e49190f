"""A spatiotemporal index with an averaged limit and red flags (Baker and others 2024)."""
