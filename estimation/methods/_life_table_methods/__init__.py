"""The catalogue's life-table methods, which use both `life_tables` and the child estimates."""
