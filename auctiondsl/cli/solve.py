"""Find the optimal mechanism, and prove it optimal.

  auc solve collectors.auc
  auc solve collectors.auc --set high=50 --concept deterministic -o proof.json

A time limit or Ctrl-C leaves a checked mechanism and a proved bound, with exit status 3.
If no mechanism meets the rules, that is what is proved, and the exit status is 1.
"""

from argparse import ArgumentParser, Namespace

from auctiondsl.cli import options, terminal


def arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    options.add_output(parser, "CERT.json", "save the auction, the mechanism and the proof")
    options.add_solver(parser)
    options.add_method(parser)
    parser.add_argument(
        "--formulation",
        choices=("direct", "increments", "compact"),
        help="solve that abstract model through Pyomo, in place of the faster arrays",
    )
    options.add_gap(parser)
    options.add_json(parser)


def run(args: Namespace) -> int:
    from auctiondsl.presentation.text import blocks_text, heading
    from auctiondsl.reporting.results import as_json, proof_size, verdict
    from auctiondsl.reporting.summary import solution_blocks
    from auctiondsl.solution import solve
    from auctiondsl.studies.overfitting import overfitting_warning

    options.require_output(args, args.file)
    auction = options.load_auction(args)
    solution = solve(auction, formulation=args.formulation, **options.solving(args))
    if args.output:
        terminal.doing(f"writing {args.output}")
        solution.save(args.output)
    warning = overfitting_warning(solution.auction)
    if args.json:
        warnings = [warning] if warning else []
        terminal.say_json(as_json(solution) | {"certificate": args.output, "warnings": warnings})
    else:
        saved = f"saved to {args.output}" if args.output else "save it with -o proof.json"
        terminal.say(
            "\n".join([heading(solution.auction), *solution.auction.notes]),
            verdict(solution),
            blocks_text(solution_blocks(solution)),
            "\n".join(
                [*solution.notes, f"Proof: {proof_size(solution)}, checked exactly; {saved}"]
            ),
        )
    if warning:
        terminal.warn(f"warning: {warning}")
    return options.status_of(solution)
