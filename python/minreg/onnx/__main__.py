"""Reorder the nodes of an ONNX model for the lowest peak memory."""

import argparse
import logging
import shlex
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import onnx
from google.protobuf.message import DecodeError

from minreg import Error, Result, algorithms
from minreg._files import replacing
from minreg.onnx import UnknownSizeError, reorder
from minreg.onnx._external import ExternalData
from minreg.onnx._sizes import log

_FLAGS = {"dims": "--dim {}=N", "shapes": "--shape {}=N,N,...", "sizes": "--size {}=BYTES"}


def _named_numbers(text: str) -> tuple[str, list[int]]:
    name, _, numbers = text.rpartition("=")
    parts = numbers.replace("x", ",").split(",") if numbers else []
    if not name or not all(part.strip().isdecimal() for part in parts):
        raise argparse.ArgumentTypeError(f"expected a name, '=' and whole numbers, not {text!r}")
    return name, [int(part) for part in parts]


def _named_number(text: str) -> tuple[str, int]:
    name, numbers = _named_numbers(text)
    if len(numbers) != 1:
        raise argparse.ArgumentTypeError(f"expected one number after '=', not {text!r}")
    return name, numbers[0]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m minreg.onnx", description=__doc__)
    add = parser.add_argument
    add("input", type=Path, metavar="IN")
    add("-o", "--output", type=Path, metavar="OUT", help="without it, only report")
    for flag, parse, metavar, meaning in (
        ("--dim", _named_number, "NAME=N", "the value of a symbolic dimension"),
        ("--shape", _named_numbers, "TENSOR=N,N,...", "a shape that inference leaves open"),
        ("--size", _named_number, "TENSOR=BYTES", "the size of a tensor that has no shape"),
    ):
        add(flag, type=parse, action="append", default=[], metavar=metavar, help=meaning)
    add("--time-limit", type=float, metavar="SECONDS", help="default 10")
    add("--target", type=int, metavar="BYTES", help="an order within this is enough")
    add("--algorithm", choices=algorithms(), metavar="NAME", help=", ".join(algorithms()))
    add("--threads", type=int, metavar="N", help="default all cores")
    add("--json", action="store_true", help="print the result line")
    return parser


def _as_flag(option: str, key: str) -> str:
    return _FLAGS[option].format(shlex.quote(key) if key.isprintable() else repr(key))


@contextmanager
def _notes_shown() -> Iterator[None]:
    handler, level = logging.StreamHandler(), log.level
    handler.setFormatter(logging.Formatter("note: %(message)s"))
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


def _summary(result: Result) -> str:
    bound = "proved optimal" if result.optimal else f"no order is below {result.lower_bound:,}"
    return (
        f"{result.instructions} nodes, peak {result.original_pressure:,} -> "
        f"{result.max_pressure:,} bytes, {bound}, {result.seconds:.3g} s"
    )


def _run(arguments: argparse.Namespace) -> None:
    model, result = reorder(
        onnx.load(arguments.input, format="protobuf", load_external_data=False),
        dims=dict(arguments.dim),
        shapes=dict(arguments.shape),
        sizes=dict(arguments.size),
        data_folder=arguments.input,
        time_limit=arguments.time_limit,
        target=arguments.target,
        algorithm=arguments.algorithm,
        threads=arguments.threads,
    )
    if arguments.output is not None:
        ExternalData(model, arguments.input).copy_beside(model, arguments.output)
        with replacing(arguments.output) as file:
            file.write(model.SerializeToString())
    print(result.to_json() if arguments.json else _summary(result))


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        with _notes_shown():
            _run(arguments)
        return 0
    except KeyboardInterrupt:
        return 130
    except UnknownSizeError as error:
        cause = error._listing(_as_flag)
    except DecodeError:
        cause = "this is not an ONNX model"
    except (Error, OSError) as error:
        cause = str(error)
    print(f"{arguments.input}: {cause}", file=sys.stderr)
    return 1


if __name__ == "__main__":
    sys.exit(main())
