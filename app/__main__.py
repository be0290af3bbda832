from emisbase.cli import main

main()
