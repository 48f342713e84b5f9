from shomar.cli import main

main()
