"""From notebooks to the finished document."""
