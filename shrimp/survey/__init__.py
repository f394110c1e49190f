"""From survey and fishery records to what the models need."""
