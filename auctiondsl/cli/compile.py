"""Write the model for another solver, or the proof for another checker.

  auc compile collectors.auc -o model.lp
  auc compile collectors.auc -o model.mps --formulation direct --integers
  auc compile proof.json -o proof.vipr

formulations:
  compact      one item: random prices, in few rows (the default where it applies)
  direct       allocations and payments, with a row for every lie (the default elsewhere)
  increments   one item: a variable for every price, as in the paper's Appendix D.2
  relaxation   oxs and xor: the bundle LP, which is only a bound
  master       only the outcomes that column generation needs (the default if there are too many)
  folded       like bidders: one of each type at each multiset of bids (the default if many)

An MPS file always minimises, so it negates an objective that is to be maximised. --solver and
--time-limit matter only where a search is needed first: for a master, or for a proof by
listed profiles.
"""

from argparse import ArgumentParser, Namespace

from auctiondsl.cli import options, terminal


def arguments(parser: ArgumentParser) -> None:
    options.add_file(parser, "an .auc file, or a certificate from `auc solve -o`")
    options.add_output(parser, "OUT", "the file to write: .lp, .mps or .vipr", required=True)
    parser.add_argument("--formulation", metavar="F", help="one of those above")
    parser.add_argument(
        "--integers",
        action="store_true",
        help="scale rows and objective to whole numbers, for an exact solver",
    )
    options.add_solver(parser)
    options.add_json(parser)


def run(args: Namespace) -> int:
    import textwrap
    from dataclasses import asdict

    from auctiondsl.errors import printable
    from auctiondsl.exact.numbers import number_text
    from auctiondsl.exporting.api import export, format_of
    from auctiondsl.presentation.text import heading
    from auctiondsl.wording import counted

    format_of(args.output)
    options.require_output(args, args.file)
    solution = options.load_solution(args) if options.is_certificate(args.file) else None
    auction = solution.auction if solution else options.load_auction(args)
    terminal.doing(f"writing {args.output}")
    written = export(
        solution or auction,
        args.output,
        formulation=args.formulation,
        integers=args.integers,
        **options.solving(args),
    )
    for warning in written.warnings:
        terminal.warn(textwrap.fill(f"warning: {warning}", 100))
    if args.json:
        exact = {"factor": number_text(written.factor)}
        terminal.say_json({"status": "written", **asdict(written), **exact})
    else:
        size = f"{counted(written.variables, 'variable')} and {counted(written.rows, 'row')}"
        wrote = f"Wrote {printable(args.output)}: formulation {written.formulation}, {size}."
        notes = [textwrap.fill(note, 100, break_long_words=False) for note in written.notes]
        terminal.say("\n".join([heading(auction), *auction.notes]), "\n".join([wrote, *notes]))
    return terminal.STOPPED if written.stopped else terminal.DONE
