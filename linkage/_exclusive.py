"""Which jobs may not link at once. Queueing one needs this, and not the engine."""

from registry.models import Area


def exclusive_key(country: Area) -> str:
    """Neighbouring years share cases and decisions, so a country links one year at a time."""
    return f"link:{country.pk}"
