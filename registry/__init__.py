"""Areas, roles, sources, uploads, notifications, tables and the audit log."""
