"""Areas, roles, sources, uploads, notifications, tables and the audit log."""

import jobs  # noqa: F401 (it installs the old names of modules)
