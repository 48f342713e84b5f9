from django.contrib import admin
from django.contrib.auth.admin import GroupAdmin as GroupAdmin  # registers the groups
from django.contrib.auth.models import Group

from shomar.admin import audit as audit
from shomar.admin import site as site
from shomar.admin import users as users

# The role alone grants rights, so groups would only mislead.
admin.site.unregister(Group)
