from shrimp.cli import main

main()
