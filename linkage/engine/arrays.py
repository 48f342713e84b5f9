"""Array idioms that the stages share."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

Item = TypeVar("Item")
Result = TypeVar("Result")

THREADS = min(os.cpu_count() or 1, 4)
CHUNK = 50_000  # pairs at a time: small enough to stay in the processor's cache


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """numpy and rapidfuzz release the interpreter's lock, so threads use every core."""
    items = list(items)
    if len(items) < 2:
        return [work(item) for item in items]
    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(work, items))


def in_chunks(
    work: Callable[..., np.ndarray], *arrays: np.ndarray, size: int = CHUNK
) -> np.ndarray:
    """`work(*arrays)`, done in slices so that its temporaries stay small."""
    total = len(arrays[0])
    if total <= size:
        return work(*arrays)
    template = work(*(array[:1] for array in arrays))
    result = np.empty((total, *template.shape[1:]), template.dtype)

    def fill(start: int) -> None:
        result[start : start + size] = work(*(array[start : start + size] for array in arrays))

    in_parallel(fill, range(0, total, size))
    return result


def pack(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """One sortable integer for each ordered pair."""
    return (first.astype(np.int64) << 32) | second


def pack_unordered(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return pack(np.minimum(first, second), np.maximum(first, second))


def unpack(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return keys >> 32, keys & 0xFFFFFFFF


def run_starts(ordered: np.ndarray) -> np.ndarray:
    """Whether each item differs from the one before it."""
    starts = np.ones(len(ordered), dtype=bool)
    starts[1:] = ordered[1:] != ordered[:-1]
    return starts


def distinct(keys: np.ndarray) -> np.ndarray:
    """The sorted distinct integers; several times faster than `np.unique`, which hashes."""
    ordered = np.sort(keys)
    return ordered[run_starts(ordered)]


def find(ordered: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Where each key stands in a sorted array, or -1."""
    if not len(ordered):
        return np.full(len(keys), -1)
    places = np.minimum(np.searchsorted(ordered, keys), len(ordered) - 1)
    return np.where(ordered[places] == keys, places, -1)


def spread(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For counts [2, 0, 3]: the owners [0, 0, 2, 2, 2] and the offsets [0, 1, 0, 1, 2]."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def best_of_each(owners: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """The index of each owner's highest score, by ascending owner. The first wins a tie."""
    order = np.lexsort((-scores, owners))
    return order[run_starts(owners[order])]


def scramble(numbers: np.ndarray) -> np.ndarray:
    """A fixed, well-mixed hash (the finaliser of SplitMix64)."""
    mixed = numbers.astype(np.uint64)
    mixed = (mixed ^ (mixed >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> 27)) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> 31)


def chance_from_bits(log_odds: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp2(-np.clip(log_odds.astype(float), -200, 200)))
