"""`python -m shomar.synthetic OUT --deaths N` writes a set of synthetic lists."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from jobs.messages import Refusal
from shomar.synthetic import Plan, generate


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m shomar.synthetic",
        description="Write synthetic death lists, with their truth, areas and live births.",
        argument_default=argparse.SUPPRESS,
    )
    parser.add_argument("out", type=Path, help="the folder to write to")
    parser.add_argument("--deaths", type=int, required=True, help="true deaths, in all years")
    parser.add_argument("--years", type=int, nargs="+", help="in the calendar of the script")
    parser.add_argument("--provinces", type=int)
    parser.add_argument("--districts", type=int, help="in all provinces together")
    parser.add_argument("--seed", type=int)
    parser.add_argument("--under-age", type=int, help="only deaths below this age in years")
    parser.add_argument("--script", choices=["persian", "latin"])
    parser.add_argument(
        "--coverage", type=float, nargs="+", help="shares held by health, civil and, if any, burial"
    )
    return parser


def main(arguments: Sequence[str] | None = None) -> None:
    parser = _parser()
    given = vars(parser.parse_args(arguments))
    folder = given.pop("out")
    settings = {name: tuple(v) if isinstance(v, list) else v for name, v in given.items()}
    try:
        paths = generate(Plan(**settings)).write(folder)  # type: ignore[arg-type]
    except (Refusal, OSError) as problem:
        parser.error(str(problem))
    print(*paths.values(), sep="\n")


if __name__ == "__main__":
    main()
