"""The parts of `registry.erasure`: which rows and files go, and rewriting the database."""
