"""The analyses behind the choice of reference points."""
