"""Analyses are scratch work: the old ones go, with their jobs and files."""

import shutil
import time
from contextlib import suppress
from datetime import timedelta
from functools import partial

from django.db import transaction
from django.utils import timezone

from estimation.models import Analysis
from jobs.queue import cancel
from registry.access import subject_of
from registry.models import User

KEPT_DAYS = 7
KEPT_PER_USER = 20
# Files are written before their row is, so a young folder without a row may be about to get one.
ORPHAN_SECONDS = 3600


@transaction.atomic
def remove(analysis: Analysis) -> None:
    cancel(subject_of(analysis))
    analysis.jobs.delete()
    transaction.on_commit(partial(shutil.rmtree, analysis.folder, ignore_errors=True))
    analysis.delete()


def keep_latest(owner: User) -> None:
    for analysis in Analysis.objects.filter(owner=owner).only("key")[KEPT_PER_USER:]:
        remove(analysis)


def prune_analyses() -> None:
    old = Analysis.objects.filter(changed_at__lt=timezone.now() - timedelta(days=KEPT_DAYS))
    for analysis in old.only("key")[:KEPT_PER_USER]:
        remove(analysis)
    if folders := list(Analysis().folder.parent.glob("*")):
        in_use = {key.hex for key in Analysis.objects.values_list("key", flat=True)}
        for folder in (each for each in folders if each.name not in in_use):
            with suppress(FileNotFoundError):
                if time.time() - folder.stat().st_mtime > ORPHAN_SECONDS:
                    shutil.rmtree(folder, ignore_errors=True)
