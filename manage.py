#!/usr/bin/env python
from surgeboard.cli import main

if __name__ == "__main__":
    main()
