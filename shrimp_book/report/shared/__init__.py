"""What every method's report shares: status, cautions, grades, the outlook and the first page."""
