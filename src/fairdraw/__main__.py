from fairdraw.cli import main

main()
