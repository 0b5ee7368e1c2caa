import sys

from elicitation.cli import main

sys.exit(main())
