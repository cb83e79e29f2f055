"""What every benchmark does first."""

import argparse
import sys


def make_parser(description: str) -> argparse.ArgumentParser:
    """Return a parser, once the output can take the tables' Greek letters."""
    sys.stdout.reconfigure(encoding="utf-8")
    return argparse.ArgumentParser(description=description)


def print_head(*names: object) -> None:
    """Start a Markdown table."""
    print()
    print_row(*names)
    print("|---" * len(names) + "|")


def print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
