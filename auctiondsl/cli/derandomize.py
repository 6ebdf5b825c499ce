"""Write a mechanism as a lottery over deterministic truthful ones, or prove that it is none.

  auc derandomize appendix-d.auc
  auc derandomize proof.json -o lottery.json

The exit status is 0 for a lottery, and 1 for a proof that there is none. `auc verify` checks
either from the saved file, and `auc run` runs a saved lottery.
"""

from argparse import ArgumentParser, Namespace

from auctiondsl.cli import options, terminal


def arguments(parser: ArgumentParser) -> None:
    options.add_file_or_certificate(parser)
    options.add_output(parser, "OUT.json", "save the lottery, or the proof that there is none")
    options.add_solver(parser)
    options.add_json(parser)


def run(args: Namespace) -> int:
    from auctiondsl.derandomization.api import derandomization, require_covered
    from auctiondsl.derandomization.describing import answer_json, answer_text
    from auctiondsl.derandomization.format import derandomization_text
    from auctiondsl.derandomization.priorities import independent_marginals
    from auctiondsl.errors import StoppedError
    from auctiondsl.exact.numbers import number_text
    from auctiondsl.files import write_atomically
    from auctiondsl.presentation.text import heading
    from auctiondsl.reporting.results import verdict
    from auctiondsl.solution import solve
    from auctiondsl.watch import Watch

    options.require_output(args, args.file)
    watch = Watch(args.time_limit, terminal.progress)
    if options.is_certificate(args.file):
        solution = options.load_solution(args)
    else:
        require_covered(auction := options.load_auction(args))
        if auction.bayesian:
            independent_marginals(auction)  # Refuse correlated bidders before the long solve.
        solution = solve(auction, method="listed", **options.solving(args))
        if solution.status != "optimal":
            raise StoppedError("stopped before the optimal mechanism was found")
    result = derandomization(solution.mechanism, args.solver, watch)
    if args.output:
        write_atomically(args.output, derandomization_text(result))
    if args.json:
        facts = {"revenue": number_text(solution.revenue), "certificate": args.output}
        terminal.say_json(answer_json(result) | facts)
    else:
        saved = f"saved to {args.output}" if args.output else "save it with -o OUT.json"
        listed = "" if solution.is_listed else "\nIt is written out at the prior's values first."
        terminal.say(
            heading(solution.auction),
            verdict(solution) + listed,
            answer_text(result),
            f"Checked exactly; {saved}",
        )
    return terminal.FALSE if result.inequality else terminal.DONE
