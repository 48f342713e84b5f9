"""Run a command with SHOMAR_TEST_DATABASE_URL naming a throwaway PostgreSQL.

.venv/bin/python -m tests.rig.on_postgres python3 run.py test -m database
"""

import os
import subprocess
import sys

from tests.rig.servers import HASTY, Postgres, started

if __name__ == "__main__":
    with started(Postgres, HASTY) as server:
        environment = os.environ | {"SHOMAR_TEST_DATABASE_URL": server.create("shomar")}
        sys.exit(subprocess.call(sys.argv[1:], env=environment))
