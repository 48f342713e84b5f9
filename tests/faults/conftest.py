from tests.rig.baseline import baseline  # noqa: F401
