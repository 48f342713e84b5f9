"""Turns a report's page into a Word file. It knows tags and classes, and nothing of deaths.

blocks    headings, paragraphs, lists, tables and pictures
text      runs of text, each in its own direction
styles    the page and the styles
sketches  the page's small bars, as pictures
"""

from estimation.reports._word.blocks import write_word

__all__ = ["write_word"]
