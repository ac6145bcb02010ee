"""Run the command line as `python -m hands2midi`."""

from hands2midi.cli import main

if __name__ == "__main__":
    main()
