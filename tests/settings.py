import atexit
import os
import shutil
import tempfile

home = tempfile.mkdtemp(prefix="shomar-test-")
atexit.register(shutil.rmtree, home, ignore_errors=True)
os.environ["SHOMAR_HOME"] = home
os.environ["SHOMAR_SECRET_KEY"] = "for-tests-only"
# Tests must never reach the servers of a real site.
for name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "SHOMAR_HOSTS"):
    os.environ.pop(name, None)
if "SHOMAR_TEST_DATABASE_URL" in os.environ:
    os.environ["DATABASE_URL"] = os.environ["SHOMAR_TEST_DATABASE_URL"]

from shomar.settings import *  # noqa: E402, F403

os.environ.pop("DATABASE_URL", None)
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
