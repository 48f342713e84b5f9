"""Warnings that runs of release 0.1.0 hold, and that no code says any more.

Nothing imports this. Listing a sentence keeps it in the catalogues.
"""

from django.utils.translation import gettext_noop

SENTENCES = [
    gettext_noop(
        "Extended SEG gives no completeness for this time, so adult deaths are not corrected. If "
        "some are unregistered, life expectancy is too high."
    ),
    gettext_noop(
        "Adult deaths are corrected by a completeness of %(share)s, which has warnings of its "
        "own. Read them under “%(method)s”."
    ),
    gettext_noop(
        "The lists disagree on where some people lived: %(here)s counted here are placed "
        "elsewhere by another list, and %(elsewhere)s counted elsewhere are placed here. The "
        "total and the rates may be off by about as much, beyond their intervals; the "
        "completeness by much less."
    ),
    gettext_noop(
        "%(count)s records say too little to be matched with any certainty, and each missed match"
        " makes the estimated total too high. Add names, dates or IDs to them if you can."
    ),
]
