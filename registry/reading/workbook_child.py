"""Turns a workbook into one CSV file a sheet. It runs as a process of its own.

A hostile workbook can make the parser abort, and must take nothing else down with it. This script
imports nothing from the project, reads its request from standard input and answers in JSON.
"""

import contextlib
import csv
import json
import os
import sys
import threading
import zipfile
from collections.abc import Callable
from datetime import date, datetime, time
from pathlib import Path
from time import sleep
from typing import Any
from xml.parsers import expat

import python_calamine as calamine

if sys.platform == "win32":
    import ctypes
else:
    import resource

OUT_OF_MEMORY = 3


class TooLarge(Exception):
    pass


def cell_text(cell: Any, pad_decimals: bool) -> str:
    if isinstance(cell, float):
        text = f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e15 else f"{cell:.15g}"
        # As text, 1.234 might be a thousand and more; 1.2340 cannot.
        return f"{text}0" if pad_decimals and text[-4:-3] == "." and "e" not in text else text
    if isinstance(cell, datetime):
        return cell.date().isoformat() if cell.time() == time() else cell.isoformat(" ", "seconds")
    return cell.isoformat() if isinstance(cell, date) else str(cell)


def write_sheet(sheet: Any, target: Path, request: dict[str, Any]) -> dict[str, Any]:
    """Write the sheet from its cell A1, so that rows and columns keep their numbers."""
    if sheet.end is None:
        return {"width": 0, "merged_down": []}
    height, width = sheet.end[0] + 1, sheet.end[1] + 1
    request["rows"] -= height
    if request["rows"] < 0 or height * width > request["cells"]:
        raise TooLarge
    pad = request["pad_decimals"]
    with target.open("w", encoding="utf-8", errors="replace", newline="") as stream:
        writer = csv.writer(stream)
        for row in sheet.iter_rows():
            cells = [cell if type(cell) is str else cell_text(cell, pad) for cell in row]
            if "\0" in "".join(cells):
                cells = [cell.replace("\0", "") for cell in cells]
            request["characters"] -= writer.writerow([""] * (width - len(cells)) + cells)
            if request["characters"] < 0:
                raise TooLarge
    merges = sheet.merged_cell_ranges or []
    down = [[left, top, bottom] for (top, left), (bottom, _) in merges if bottom > top]
    return {"width": width, "merged_down": down}


def merged_down_in_ods(path: str) -> dict[str, list[list[int]]]:
    """By sheet, [column, top, bottom] for each merge. Calamine reports none for this format."""
    merges: dict[str, list[list[int]]] = {}
    sheet, row, next_row, column = "", 0, 0, 0

    def enter(tag: str, attributes: dict[str, str]) -> None:
        nonlocal sheet, row, next_row, column
        if tag == "table:table":
            sheet, next_row = attributes.get("table:name", ""), 0
        elif tag == "table:table-row":
            row, column = next_row, 0
            next_row += int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            if (height := int(attributes.get("table:number-rows-spanned", 1))) > 1:
                merges.setdefault(sheet, []).append([column, row, row + height - 1])
            column += int(attributes.get("table:number-columns-repeated", 1))

    parser = expat.ParserCreate()
    parser.StartElementHandler = enter
    with zipfile.ZipFile(path) as package, package.open("content.xml") as content:
        parser.ParseFile(content)
    return merges


def convert(request: dict[str, Any]) -> list[dict[str, Any]]:
    book = calamine.CalamineWorkbook.from_path(request["path"])
    ods_merges = merged_down_in_ods(request["path"]) if request["path"].endswith(".ods") else {}
    sheets = []
    for number, about in enumerate(book.sheets_metadata):
        if about.typ == calamine.SheetTypeEnum.WorkSheet:
            target = Path(request["folder"], f"{number}.csv")
            hidden = about.visible != calamine.SheetVisibleEnum.Visible
            written = write_sheet(book.get_sheet_by_index(number), target, request)
            written["merged_down"] += ods_merges.get(about.name, [])
            sheets.append({"name": about.name, "hidden": hidden, "file": target.name, **written})
    return sheets


def peak_memory() -> int:
    if sys.platform == "win32":
        # PROCESS_MEMORY_COUNTERS is two 32-bit fields, then eight sizes, the peak being the first.
        counters = (ctypes.c_uint64 * 9)()
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.psapi.GetProcessMemoryInfo(this_process, counters, ctypes.sizeof(counters))
        return counters[1] if sys.maxsize > 2**32 else 0
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # bytes, on macOS


def watch_memory(limit: int) -> None:
    while peak_memory() <= limit:
        sleep(0.05)
    os._exit(OUT_OF_MEMORY)


def cap_resources(request: dict[str, Any]) -> None:
    if sys.platform != "win32":
        caps = {resource.RLIMIT_CPU: request["seconds"], resource.RLIMIT_CORE: 0}
        if sys.platform == "linux":
            caps[resource.RLIMIT_AS] = request["memory"]
        for kind, cap in caps.items():
            with contextlib.suppress(ValueError, OSError):  # a lower cap is already in force
                resource.setrlimit(kind, (cap, cap))
    if sys.platform != "linux":  # where no cap on memory is enforced
        threading.Thread(target=watch_memory, args=[request["memory"]], daemon=True).start()


def main(convert: Callable[[dict[str, Any]], list[dict[str, Any]]] = convert) -> None:
    request = json.load(sys.stdin)
    cap_resources(request)
    answer: dict[str, Any]
    try:
        answer = {"sheets": convert(request)}
    except ImportError:
        raise
    except calamine.PasswordError:
        answer = {"fault": "password"}
    except (TooLarge, MemoryError):
        answer = {"fault": "too_large"}
    except BaseException as fault:  # a panic in the parser is no Exception
        sized = any(word in str(fault).lower() for word in ("exceed", "too large", "too many"))
        answer = {"fault": "too_large" if sized else "damaged"}
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    main()
