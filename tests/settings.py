from shomar.settings import *  # noqa: F403
