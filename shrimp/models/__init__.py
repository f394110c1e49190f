"""The delay-difference models SDD, TLM and SEAM, which share one density."""
