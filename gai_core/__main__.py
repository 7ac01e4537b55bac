import sys

from gai_core.cli import main

sys.exit(main())
