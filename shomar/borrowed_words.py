"""Django's sentences that our pages show and its own Persian lacks or garbles.

Nothing imports this. Listing a sentence puts it in our catalogue, which is consulted first.
"""

from django.utils.translation import gettext_noop, ngettext_lazy

SENTENCES = [
    gettext_noop("Add another %(model)s"),
    gettext_noop("Add link"),
    gettext_noop("Change or view list link"),
    gettext_noop("Constraint “%(name)s” is violated."),
    gettext_noop("Delete selected %(verbose_name_plural)s"),
    gettext_noop("Go"),
    gettext_noop(
        "Items must be selected in order to perform actions on them. No items have been changed."
    ),
    gettext_noop("Model name"),
    gettext_noop("Run the selected action"),
    gettext_noop("Select this object for an action - {}"),
    gettext_noop("The password is too similar to the %(verbose_name)s."),
    gettext_noop("This password is entirely numeric."),
    gettext_noop("This password is too common."),
    gettext_noop("View selected %(model)s"),
    ngettext_lazy("entry", "entries"),
    ngettext_lazy("Please correct the error below.", "Please correct the errors below."),
    ngettext_lazy(
        "This password is too short. It must contain at least %d character.",
        "This password is too short. It must contain at least %d characters.",
    ),
]
