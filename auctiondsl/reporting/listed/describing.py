"""A listed mechanism in words and tables, in the form that is shortest for its kind."""

from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.presentation.blocks import Block, Table
from auctiondsl.reporting.listed.averages import averages_table, interim_table
from auctiondsl.reporting.listed.forms import known_form
from auctiondsl.reporting.listed.survey import Survey
from auctiondsl.reporting.listed.tables import menu_table, outcomes_table, price_table

#: The profiles that stand for a long table, or that follow a short table of prices.
_SAMPLE = 8
#: Up to this many profiles, a page follows a table of prices with the outcome at each.
_FEW_PROFILES = 60
#: Wider bid vectors do not fit across a terminal.
_BIDDERS = 8
_ON_THE_PRIOR = "This holds at every profile of the prior."
_SEE_MORE = "`auc run` gives the outcome at any bids; `auc report` draws it."


def _lead(survey: Survey, most: int) -> list[Block]:
    """The mechanism's name if it has one, and under Bayesian truth what each type can expect."""
    auction, blocks = survey.auction, list[Block]()
    if form := known_form(survey):
        blocks.append(form if len(auction.bidders) == 1 else f"{form} {_ON_THE_PRIOR}")
    if auction.bayesian and len(auction.bidders) > 1:
        blocks.append(interim_table(survey, most))
    return blocks


def _rule(survey: Survey, most: int) -> Block:
    auction, mechanism = survey.auction, survey.mechanism
    if isinstance(mechanism, PriceMechanism) and not any(map(len, mechanism.offers)):
        return f"Nothing is ever {'sold' if auction.procurement is None else 'bought'}."
    if len(auction.bidders) == 1:
        return menu_table(survey, most)
    if isinstance(mechanism, PriceMechanism):
        return price_table(survey, mechanism, most)
    return outcomes_table(mechanism, most, survey.symmetric)


def _averages(survey: Survey, most: int) -> list[Block]:
    """Nothing where the lead or the menu has said it."""
    auction = survey.auction
    if auction.bayesian or len(auction.bidders) == 1:
        return []
    if auction.general:
        return [interim_table(survey, most)]
    return [averages_table(survey.mechanism, most)]


def _with_outcomes(survey: Survey, rule: Block, profiles: int) -> list[Block]:
    """Prices do not show at a glance who wins, so a small prior's outcomes follow them."""
    mechanism, auction = survey.mechanism, survey.auction
    by_prices = isinstance(mechanism, PriceMechanism) and isinstance(rule, Table)
    if by_prices and len(auction.bidders) > 1 and auction.joint.size <= profiles:
        return [rule, outcomes_table(mechanism, profiles, survey.symmetric)]
    return [rule]


def in_full(survey: Survey, most: int) -> list[Block]:
    """For a page or a paper."""
    rule = _with_outcomes(survey, _rule(survey, most), min(most, _FEW_PROFILES))
    return [*_lead(survey, most), *rule, *_averages(survey, most)]


def in_short(survey: Survey, most: int) -> list[Block]:
    """For a terminal or a notebook: the whole rule where it is short, else a summary."""
    auction, lead = survey.auction, _lead(survey, most)
    if len(auction.bidders) == 1:
        one_price = lead and auction.valuation == "single-item"
        return lead if one_price else [*lead, _rule(survey, most)]
    if len(auction.bidders) > _BIDDERS:
        return [*lead, *_averages(survey, most), _SEE_MORE]
    rule = _rule(survey, most + 1)
    if not isinstance(rule, Table) or len(rule.rows) <= most:
        return [*lead, *_with_outcomes(survey, rule, _SAMPLE)]
    sample = [] if lead else [outcomes_table(survey.mechanism, _SAMPLE, survey.symmetric)]
    return [*lead, *_averages(survey, most), *sample, _SEE_MORE]
