"""Deduplicates and links lists of deaths, with no database."""

import json
import re
from argparse import ArgumentParser
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
from django.core.management.base import BaseCommand, CommandError

from estimation._linked_total import linked_total
from jobs._capacity import LINK_BYTES_A_ROW, require_room
from jobs.messages import Refusal
from linkage.engine import Linkage, link
from linkage.engine._columns import reason_for
from linkage.engine.files import ListFile, read_lists
from registry.reading.export import write_csv
from registry.reading.flags import add_choice_flags, choices_from_flags

_ROWS_AT_ONCE = 50_000


@dataclass(frozen=True)
class _Labels:
    """What names each record in the results, in a fraction of the records' memory."""

    sources: pd.Categorical
    ids: np.ndarray

    @classmethod
    def of(cls, records: pd.DataFrame) -> "_Labels":
        ids = records["record_id"].to_numpy(dtype=object).astype(np.dtypes.StringDType())
        return cls(pd.Categorical(records["source"]), ids)


def _handed_over(records: pd.DataFrame) -> pd.DataFrame:
    """Empties `records`, so that the engine can free their text once it has coded it."""
    return pd.DataFrame({name: records.pop(name) for name in list(records)}, copy=False)


class Command(BaseCommand):
    help = "Deduplicate and link lists. Writes clusters.csv, doubtful_pairs.csv and summary.json."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="one per source")
        parser.add_argument("--out", required=True, type=Path, metavar="DIR")
        for flag, text in (
            ("--compare", "compare this column even if it does not seem to be evidence"),
            ("--ignore", "do not compare this column or field"),
        ):
            parser.add_argument(
                flag, action="append", default=[], metavar="COLUMN", help=f"{text}; may be repeated"
            )
        parser.add_argument(
            "--no-duplicates",
            action="append",
            default=[],
            metavar="SOURCE",
            help="this list, named by its file's stem, holds no one twice; may be repeated",
        )
        add_choice_flags(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        folder = options["out"]
        try:
            lists = read_lists(
                options["files"], choices_from_flags(options), options["compare"], options["ignore"]
            )
            require_room(len(lists.records), LINK_BYTES_A_ROW)
            folder.mkdir(parents=True, exist_ok=True)
            labels = _Labels.of(lists.records)
            linkage = link(
                _handed_over(lists.records),
                compare=lists.compare,
                ignore=lists.ignore,
                shared=lists.shared,
                no_duplicates=options["no_duplicates"],
            )
            summary = _summarise(lists.files, labels.sources, linkage)
            _write(folder, labels, linkage, summary)
        except Refusal as refusal:
            raise CommandError(str(refusal)) from None
        except OSError as fault:
            raise CommandError(f"{folder} cannot be written: {fault.strerror}.") from None
        for warning in summary["warnings"]:
            self.stderr.write(warning, style_func=str)
        self.stdout.write(f"Compared: {', '.join(linkage.model['columns_used']) or 'nothing'}.")
        for name, why in linkage.model["columns_set_aside"].items():
            if name != "record_id":
                self.stdout.write(f"Not compared: {name}, because {reason_for(why)}.")
        if (total := summary.get("total")) and total["estimate"] is not None:
            self.stdout.write(
                f"If the lists are independent, there were {total['estimate']:,.0f} deaths "
                f"({total['low']:,.0f} to {total['high']:,.0f})."
            )
        self.stdout.write(
            f"{summary['records']} records are about {summary['clusters']} people; "
            f"{summary['doubtful_pairs']} pairs are doubtful. The results are in {folder}."
        )


def _summarise(
    files: Sequence[ListFile], of_records: pd.Categorical, linkage: Linkage
) -> dict[str, Any]:
    count = int(linkage.clusters.max(initial=-1)) + 1
    listed = np.zeros((count, len(files)), dtype=bool)
    listed[linkage.clusters, of_records.codes] = True
    names = [file.source for file in files]
    sources = {
        file.source: {
            "records": file.records,
            "clusters": int(people),
            "duplicates": file.records - int(people),
            "rejected": file.rejected,
            "skipped": file.skipped,
        }
        for file, people in zip(files, listed.sum(axis=0), strict=True)
    }
    overlap = [
        {"sources": np.compress(pattern, names).tolist(), "clusters": int(people)}
        for pattern, people in pd.DataFrame(listed).value_counts().items()
    ]
    warnings = [str(warning) for warning in linkage.warnings]
    first = int(linkage.unsupported is not None)
    warnings[first:first] = [f"{file.source}: {each}" for file in files for each in file.warnings]
    totals = {}
    if len(files) == 2:
        totals["total"] = linked_total(linkage, of_records.codes == 1)
    return totals | {
        "unsupported": warnings[0] if first else None,
        "records": len(of_records),
        "clusters": count,
        "sources": sources,
        "overlap": overlap,
        "doubtful_pairs": int(linkage.pairs["doubtful"].sum()),
        "converged": linkage.converged,
        "warnings": warnings,
        "model": linkage.model,
    }


def _write(folder: Path, labels: _Labels, linkage: Linkage, summary: Mapping[str, Any]) -> None:
    sources, ids = np.asarray(labels.sources, dtype=object), labels.ids
    doubtful = linkage.pairs[linkage.pairs["doubtful"]]
    left, right = doubtful["left"].to_numpy(), doubtful["right"].to_numpy()
    tables = {
        "clusters.csv": {"source": sources, "record_id": ids, "cluster_id": linkage.clusters + 1},
        "doubtful_pairs.csv": {
            "source": sources[left],
            "record_id": ids[left],
            "other_source": sources[right],
            "other_record_id": ids[right],
            "probability": doubtful["probability"].round(3).to_numpy(),
            "linked": np.where(doubtful["accepted"], "yes", "no"),
        },
    }
    for name, columns in tables.items():
        _write_table(folder / name, columns)
    text = json.dumps(summary, ensure_ascii=False, indent=2)
    (folder / "summary.json").write_text(text + "\n", encoding="utf-8")


def _write_table(path: Path, columns: Mapping[str, np.ndarray]) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        write_csv(stream, list(columns), [])
        for start in range(0, len(columns["source"]), _ROWS_AT_ONCE):
            _write_rows(stream, [it[start:][:_ROWS_AT_ONCE].tolist() for it in columns.values()])


def _write_rows(stream: IO[str], columns: list[list[Any]]) -> None:
    texts = [cells if isinstance(cells[0], str) else None for cells in columns]
    if all(map(_are_plain, filter(None, texts))):
        # Checking and quoting each cell in turn would take seconds.
        cells = (text or map(str, each) for text, each in zip(texts, columns, strict=True))
        stream.write("\n".join([*map(",".join, zip(*cells, strict=True)), ""]))
    else:
        first, *others = zip(*columns, strict=True)
        write_csv(stream, first, others)


def _are_plain(cells: list[str]) -> bool:
    """Whether none needs quoting, and none could be taken for a formula."""
    text = "\0" + "\0".join(cells)
    return not (any(mark in text for mark in ',"\r\n') or re.search(r"\0\W", text))
