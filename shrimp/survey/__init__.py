"""From survey and fishery records to the series that any method may use."""
