"""`python -m linectl`."""

from linectl.cli import main

if __name__ == "__main__":
    main()
