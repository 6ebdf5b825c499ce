"""Check a reduced form with its rankings, and the bound that multipliers on interim lies give.

docs/manual/independent-bidders.md has the argument.
"""

from fractions import Fraction
from typing import Any

from auctiondsl.certificates.kinds import Achieved, MechanismKind, ProofKind
from auctiondsl.certificates.require import ZERO, fraction, q, require
from auctiondsl.exact.envelope import favourites
from auctiondsl.mechanisms.groups import expected_highest
from auctiondsl.mechanisms.stakes import objective_from
from auctiondsl.methods.reduced_form import certificate
from auctiondsl.methods.reduced_form.certificate import InterimProof
from auctiondsl.methods.reduced_form.mechanism import InterimOption, ReducedFormMechanism
from auctiondsl.methods.reduced_form.population import KNOWS, Population, whole_rows
from auctiondsl.problem.auction import Auction


def _check_options(population: Population, options: tuple[InterimOption, ...]) -> None:
    lots = [len(option.chances) for option in options]
    complete = lots == [len(population.lots)] * len(population)
    require("options-listed", complete, "the options are not one for each type, over all lots")
    possible = all(chance >= 0 for option in options for chance in option.chances)
    require("option-sign", possible, "an option has a negative chance")
    if population.auction.subsidies == "forbidden":
        unsubsidised = all(option.payment >= 0 for option in options)
        require("option-subsidy", unsubsidised, "an option has a negative payment")
    for span in population.spans:
        _check_incentives(population, span, options[span.start : span.stop])


def _check_incentives(population: Population, span: range, menu: tuple[InterimOption, ...]) -> None:
    values = whole_rows(population.values[span.start : span.stop])
    offered = whole_rows([[*option.chances, option.payment] for option in menu])
    worth, rows = values.numerators.astype(object), offered.numerators.astype(object)
    chances, payments = rows[:, :-1], rows[:, -1] * values.denominator
    honest = (worth * chances).sum(axis=1) - payments
    poorest = span[int(honest.argmin())]
    require("option-interim", honest.min() >= 0, f"{population.who(poorest)} loses by taking part")
    gains = favourites(worth, chances, payments)[1] - honest
    liar = span[int(gains.argmax())]
    require("option-truthful", gains.max() <= 0, f"{population.who(liar)} gains by a lie")


def _check_rankings(mechanism: ReducedFormMechanism) -> None:
    population, rankings = mechanism.population, mechanism.rankings
    complete = len(rankings) == len(population.units)
    require("rankings-listed", complete, "the rankings are not one for each unit")
    for unit, ranking in zip(population.units, rankings, strict=False):
        known = {k for k in ranking.order if 0 <= k < len(population)}
        fault = "a ranking has a type twice, or one that nobody has"
        require("ranking-types", len(known) == len(ranking.order), fault)
        on_the_coin = all(0 <= cut <= 1 for cut in ranking.cuts)
        require("ranking-cuts", on_the_coin, "a ranking has a cut outside 0 to 1")
        promised = (sum(option.chances[lot] for lot in unit) for option in mechanism.options)
        pairs = enumerate(zip(promised, ranking.chances(population), strict=True))
        wrong = [k for k, (stated, found) in pairs if stated != found]
        fault = "does not win with the chance that her option states"
        require("ranking-chances", not wrong, f"{population.who(min(wrong, default=0))} {fault}")


def checked_reduced_form(mechanism: ReducedFormMechanism) -> Achieved:
    auction = mechanism.auction
    require("on-average", auction.bayesian, "a reduced form is truthful only on average")
    population = mechanism.population
    _check_options(population, mechanism.options)
    _check_rankings(mechanism)
    revenue = maximand = ZERO
    for k, (chances, payment) in enumerate(mechanism.options):
        stakes, count = population.stakes[population.group_of[k]], q(population.expected_count(k))
        revenue += count * q(payment)
        maximand += count * q(stakes.payment) * q(payment)
        for lot, value, chance in zip(population.lots, population.values[k], chances, strict=True):
            maximand += count * q(chance) * q(stakes.of_lot(lot, value))
    return Achieved(fraction(revenue), objective_from(auction, fraction(maximand)))


def virtual_values(population: Population, proof: InterimProof) -> list[list[Fraction]]:
    """What each lot counts for with each type, once the multipliers have cancelled the payments."""
    values = [list(map(q, row)) for row in population.values]
    stakes = [population.stakes[g] for g in population.group_of]
    chances = [q(w, group.total) for group in population.groups for w in group.weights]
    # The coefficients of each payment and chance, in the objective plus the multiplied rows.
    paying = [chance * q(own.payment) for chance, own in zip(chances, stakes, strict=True)]
    getting = [[ZERO] * len(population.lots) for _ in values]
    for truth, lie, multiplier in proof.multipliers:
        known = 0 <= truth < len(population) and lie in population.spans[population.group_of[truth]]
        require("interim-lie", known, "a multiplier is on a lie that no bidder can tell")
        require("interim-sign", multiplier >= 0, "a multiplier is negative")
        for k, amount in ((truth, q(multiplier)), (lie, -q(multiplier))):
            paying[k] -= amount
            getting[k] = [w + amount * v for w, v in zip(getting[k], values[truth], strict=True)]
    if population.auction.subsidies == "allowed":
        fault = "the multipliers leave something to gain by a subsidy"
        require("interim-subsidies", min(paying) >= 0, fault)
    found = []
    for k, (own, chance) in enumerate(zip(stakes, chances, strict=True)):
        # She pays at least 0 and at most her value, so this is the most that her payment adds.
        charged = max(paying[k], ZERO)
        lots = zip(population.lots, population.values[k], getting[k], strict=True)
        found.append(
            [own.of_lot(lot, v) + fraction((w + charged * q(v)) / chance) for lot, v, w in lots]
        )
    return found


def interim_bound(auction: Auction, proof: InterimProof) -> Fraction:
    """It holds for Bayesian mechanisms with interim participation, and so under any concept."""
    population = Population(auction)
    virtual, most = virtual_values(population, proof), Fraction(0)
    for unit in population.units:
        best = [[max(virtual[k][lot] for lot in unit) for k in span] for span in population.spans]
        most += expected_highest(population.groups, best)
    return objective_from(auction, most)


MECHANISMS: tuple[MechanismKind[Any], ...] = (
    MechanismKind(
        name="reduced-form",
        holds=ReducedFormMechanism,
        read=certificate.read_mechanism,
        write=certificate.written_mechanism,
        check=checked_reduced_form,
        knows=KNOWS,
    ),
)
PROOFS: tuple[ProofKind[Any], ...] = (
    ProofKind(
        name="interim-incentives",
        holds=InterimProof,
        method="reduced-form",
        read=certificate.read_proof,
        write=certificate.written_proof,
        check=interim_bound,
        knows=KNOWS,
    ),
)
