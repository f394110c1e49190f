"""What a chapter shows: numbers in words, tables, and the page that they go on."""
