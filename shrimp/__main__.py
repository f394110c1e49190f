from shrimp_book.cli import main

main()
