"""An audit in words, and as JSON."""

from collections.abc import Iterator
from fractions import Fraction

from auctiondsl.auditing.api import Audit
from auctiondsl.auditing.findings import Violation
from auctiondsl.exact.numbers import number_text
from auctiondsl.presentation.blocks import Block, Table
from auctiondsl.presentation.text import amount, outward, percent
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Type, type_text
from auctiondsl.wording import counted

#: Past this many rules, those that hold are only counted.
_MOST_RULES = 20


def _against_optimum(audit: Audit) -> str:
    if audit.optimum is None:
        return f"{audit.note[:1].upper()}{audit.note[1:]}."
    low, high = audit.optimum
    if low == high:
        text = f"The optimum is {amount(low)}"
        if audit.objective == low and not audit.violations:
            return f"{text}, so this mechanism is optimal."
        return (
            f"{text}."
            if audit.share is None
            else f"{text}, and this is {percent(audit.share)} of it."
        )
    text = "The optimum is from {} to {}".format(*outward(low, high))
    if low > 0 and audit.objective >= 0 and not audit.auction.objective.minimize:
        text += f", and this is at least {percent(audit.objective / high)} of it"
    return f"{text}. For the exact value, allow more time."


def _numbers(audit: Audit) -> str:
    auction = audit.auction
    gain = "revenue" if auction.procurement is None else "the buyer's gain"
    parts = [f"{gain} is {amount(audit.revenue)}", f"welfare is {amount(audit.welfare)}"]
    if "objective" in auction.features and auction.objective.text not in ("revenue", "welfare"):
        parts.append(f"the objective is {amount(audit.objective)}")
    listed = f"{', '.join(parts[:-1])} and {parts[-1]}"
    return f"If all tell the truth, {listed}.\n{_against_optimum(audit)}"


def audit_blocks(audit: Audit) -> Iterator[Block]:
    broken, rules = len(audit.violations), len(audit.findings)
    if broken:
        yield f"Broken: the mechanism breaks {broken:,} of {counted(rules, 'rule')}."
    else:
        yield "Sound: the mechanism meets every rule, at the bids that were tried."
    shown = [f for f in audit.findings if f.violation or rules <= _MOST_RULES][:_MOST_RULES]
    rows = [("broken" if f.violation else "holds", f.rule) for f in shown]
    if rows:
        yield Table("", ("verdict", "rule"), rows, count=rules, kept="{}")
    cases = [f"Worst case against {f.rule}: {f.violation.text}." for f in shown if f.violation]
    if cases:
        yield "\n".join(cases)
    yield _numbers(audit)
    which = "every combination of the types that the prior gives the bidders"
    if not audit.complete:
        which = (
            "those of the prior, and each that differs from one of them in one bidder's type, "
            "since all the combinations of types are too many"
        )
    yield f"It looked at {counted(audit.profiles, 'profile')}: {which}. No other bids were tried."


def _violation_json(auction: Auction, violation: Violation) -> dict[str, object]:
    def written(value: Type) -> str | None:
        return None if value is None else type_text(value, auction.items)

    return {
        "rule": violation.rule,
        "text": violation.text,
        "amount": number_text(violation.amount),
        "bids": violation.bids and list(map(written, violation.bids)),
        "bidder": None if violation.bidder is None else auction.bidders[violation.bidder],
        "type": written(violation.type),
        "report": written(violation.report),
    }


def audit_json(audit: Audit) -> dict[str, object]:
    def number(value: Fraction | None) -> str | None:
        return None if value is None else number_text(value)

    low, high = audit.optimum or (None, None)
    numbers = ("revenue", "welfare", "objective", "regret", "share")
    return {
        "status": audit.status,
        **{name: number(getattr(audit, name)) for name in numbers},
        "optimum": number(low) if low == high else None,
        "optimum_bounds": audit.optimum and [number(low), number(high)],
        "profiles": audit.profiles,
        "complete": audit.complete,
        "rules": [{"rule": f.rule, "holds": not f.violation} for f in audit.findings],
        "violations": [_violation_json(audit.auction, found) for found in audit.violations],
        "note": audit.note,
    }
