from macropru.cli import main

main()
