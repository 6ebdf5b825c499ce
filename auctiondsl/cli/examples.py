"""List the bundled examples, show one, or copy them out.

auc examples
auc examples appendix-d
auc examples collectors -o .
auc examples -o my-folder
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from auctiondsl.cli import options, terminal
from auctiondsl.errors import InputError


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help="by default, all of them")
    options.add_output(parser, "FOLDER", "copy them here, with any tables that they read")
    options.add_json(parser)


def _copy(files: dict[str, bytes], folder: Path) -> list[str]:
    from auctiondsl.files import write_atomically

    try:
        folder.mkdir(parents=True, exist_ok=True)
        changed = [
            n
            for n, data in files.items()
            if (folder / n).exists() and (folder / n).read_bytes() != data
        ]
    except OSError as error:
        raise InputError(
            f"cannot copy into {folder}: {error.strerror}", "-o takes a folder."
        ) from None
    if changed:
        raise InputError(
            f"{folder / changed[0]} exists and differs", "Move it, or choose another folder."
        )
    for name, data in files.items():
        write_atomically(folder / name, data)
    return [str(folder / name) for name in files]


def run(args: Namespace) -> int:
    from auctiondsl.examples import catalogue, named

    chosen = [named(name) for name in args.names] or catalogue()
    files = {name: data for example in chosen for name, data in example.files().items()}
    copied = _copy(files, Path(args.output)) if args.output else []
    if args.json:
        terminal.say_json({"examples": list(map(vars, chosen)), "copied": copied})
    elif copied:
        terminal.say("\n".join(f"Wrote {path}" for path in copied))
    elif args.names:
        terminal.say(*(files[example.file].decode().rstrip() for example in chosen))
    else:
        width = max(len(example.file) for example in chosen)
        rows = (
            f"{e.file:{width}}  {e.title}"
            + (f"\n{'':{width}}    Source: {e.source}" if e.source else "")
            for e in chosen
        )
        terminal.say("\n".join(rows), "`auc examples NAME` shows one, and `-o FOLDER` copies it.")
    return terminal.DONE
