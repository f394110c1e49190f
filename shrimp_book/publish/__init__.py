"""Run the chapters, and make the web book, the PDF and the Word file from them."""
