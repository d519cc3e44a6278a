"""`python -m cqk_analysis`, the same as `cqk`."""

from cqk_analysis.cli import main

if __name__ == "__main__":
    main()
