#!/usr/bin/env python3
"""Run a Shomar command with the packages that are already installed."""

from shomar.cli import main

if __name__ == "__main__":
    main()
