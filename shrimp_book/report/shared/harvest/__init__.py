"""A harvest rule and a removal reference in the documents, the same for every method."""
