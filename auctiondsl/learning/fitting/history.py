"""From an auction whose prior is data to two samples: one to learn from, and one to test on."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from auctiondsl.errors import InputError, LimitError
from auctiondsl.exact.numbers import Rationals, total
from auctiondsl.learning.fitting.sample import Floats, Sample
from auctiondsl.learning.rules import without_prior
from auctiondsl.limits import MAX_LEARNT_BIDDERS, MAX_LEARNT_BIDS
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Joint, Symmetric
from auctiondsl.wording import counted

#: The fewest auctions to hold out, and to learn from.
_FEWEST_HELD, _FEWEST_FITTED = 5, 15
_HELD_SHARE = 0.2
#: Fitting is in floats, and squares the bids.
_LARGEST = 10**100


def _require_learnable(auction: Auction) -> None:
    if auction.valuation != "single-item":
        goods = auction.feasible or f"valuation {auction.valuation}"
        raise InputError(
            f"learn is for one item, not {len(auction.items) if auction.items[1:] else goods}",
            "To design for these goods on the table itself, use `auc solve`.",
            auction.places.get("items") or auction.places.get("valuation"),
        )
    auction.require_known("learn", "procurement")
    if auction.table is None and auction.observations is None:
        raise InputError(
            "learn needs past auctions, and this prior is not a table of them",
            'Write prior data("sales.csv"), with the bids of each auction. For a prior that you '
            "know, `auc solve` finds the optimum.",
            auction.places.get("prior"),
        )
    if len(auction.bidders) > MAX_LEARNT_BIDDERS:
        message = f"learn takes at most {MAX_LEARNT_BIDDERS} bidders, which is the limit"
        raise LimitError(message, "Keep each auction's highest few.", auction.places.get("bidders"))


def _rows(auction: Auction) -> tuple[Floats, Rationals, bool]:
    """The values in each row, its weight, and whether the weights count auctions."""
    highest = max(support[-1] for support in auction.prior.supports)
    if not 1 / _LARGEST < highest < _LARGEST:
        message = (
            "learn needs a highest bid from 1e-100 to 1e100" if highest else "nobody ever bids"
        )
        raise InputError(message, place=auction.places.get("prior"))
    if table := auction.table:
        told, worth = table.floats(), auction.procurement
        return told if worth is None else float(worth) - told, table.weights, table.counts
    joint = auction.prior.base if isinstance(auction.prior, Symmetric) else auction.prior
    assert isinstance(joint, Joint) and auction.observations
    columns = [np.array(types, float)[joint.index[:, i]] for i, types in enumerate(joint.types)]
    counts = joint.weights.astype(object) * auction.observations // joint.total
    return np.stack(columns, axis=1), Rationals(counts), True


def _meeting(auction: Auction, condition: str) -> NDArray[np.bool_]:
    if auction.table is None:
        hint = "Read the auctions with data(...), or leave the choice of rows to chance."
        raise InputError("a condition for holding out needs a table's columns", hint)
    if not isinstance(condition, str) or not condition.strip():
        raise InputError('holding out needs a condition, such as "year > 2022"')
    return auction.table.where(condition, "--hold-out")


def _require_enough(held: NDArray[np.bool_], auction: Auction, condition: str | None) -> None:
    tested, fitted = int(held.sum()), int((~held).sum())
    if tested >= _FEWEST_HELD and fitted >= _FEWEST_FITTED:
        return
    hint = f"It takes at least {_FEWEST_FITTED} to learn from, and {_FEWEST_HELD} more to test on."
    if condition is None:
        message = f"{counted(len(held), 'auction')}: too few to hold any out"
        raise InputError(f"the table has only {message}", hint, auction.places.get("prior"))
    raise InputError(
        f"the condition holds out {tested:,} of the {counted(len(held), 'auction')}", hint
    )


def split(
    auction: Auction, condition: str | None, rng: np.random.Generator
) -> tuple[Sample, Sample]:
    """The auctions to learn from, and those that meet the condition or else a random share."""
    _require_learnable(auction)
    values, weights, are_counts = _rows(auction)
    count = total(weights.numerators) if are_counts else len(values)
    if count * len(auction.bidders) > MAX_LEARNT_BIDS:
        message = (
            f"learn takes at most {MAX_LEARNT_BIDS:,} bids, absent ones too, which is the limit"
        )
        raise LimitError(message, "Keep fewer auctions or bidders.", auction.places.get("prior"))
    if are_counts:
        rows = np.repeat(np.arange(len(values)), weights.numerators.astype(np.int64))
        shares = np.ones(len(rows))
    else:
        shares = np.array(weights.numerators / weights.numerators.max(), float)
        rows, shares = np.flatnonzero(shares), shares[shares > 0]
    if condition is None:
        held = rng.permutation(len(rows)) < max(_FEWEST_HELD, round(_HELD_SHARE * len(rows)))
    else:
        held = _meeting(auction, condition)[rows]
    _require_enough(held, auction, condition)
    subject = without_prior(auction.bidders, auction.title, auction.procurement)
    sample = Sample(subject, values[rows], shares, isinstance(auction.prior, Symmetric))
    parts = sample.take(~held), sample.take(held)
    if (attended := int(parts[0].values.any(axis=1).sum())) < _FEWEST_FITTED:
        message = f"only {attended} of the auctions to learn from have a bid: too few"
        raise InputError(message, f"It takes {_FEWEST_FITTED}.", auction.places.get("prior"))
    if sample.anonymous:
        fitted, tested = (replace(p, values=rng.permuted(p.values, axis=1)) for p in parts)
        return fitted, tested
    return parts
