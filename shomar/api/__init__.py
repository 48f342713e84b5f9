"""The REST API. It holds no rule of its own: it calls the actions and querysets of the pages."""
