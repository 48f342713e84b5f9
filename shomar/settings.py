SECRET_KEY = "x"
INSTALLED_APPS = ["jobs", "registry", "linkage", "estimation", "shomar"]
