"""An auction before it is solved."""

from collections import defaultdict

from auctiondsl.errors import LimitError
from auctiondsl.exact.numbers import count_text
from auctiondsl.methods.size import Size, model_size
from auctiondsl.presentation.text import bids_text, heading, plural, profile_count, some, table
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Type

_ROWS = 12


class Overview:
    def __init__(self, auction: Auction) -> None:
        self.auction = auction
        self.size: Size | None = None
        self.obstacle: LimitError | None = None
        try:
            self.size = model_size(auction)
        except LimitError as error:
            self.obstacle = error
        #: The bidders who have each support.
        self.groups: dict[tuple[Type, ...], list[str]] = defaultdict(list)
        for name, support in zip(auction.bidders, auction.prior.supports, strict=True):
            self.groups[support].append(name)

    def paragraphs(self) -> list[str]:
        auction = self.auction
        rows = [
            (some(names, 5), f"{len(support):,}", some([bids_text(auction, t) for t in support]))
            for support, names in self.groups.items()
        ]
        more = f"\n  and {plural(len(rows) - _ROWS, 'more support')}" * (len(rows) > _ROWS)
        if size := self.size:
            model = f"Model: {plural(size.variables, 'variable')} and {plural(size.rows, 'row')}"
            model += ", and a column for each outcome that is generated." if size.generated else "."
        else:
            assert self.obstacle
            model = f"Too large to solve exactly: {self.obstacle.message}.\n{self.obstacle.hint}"
        return [
            "\n".join([heading(auction), *auction.notes]),
            table(("bidders", "types", "support"), rows[:_ROWS]) + more,
            f"{model}\nThe file is valid and has {plural(len(auction.claims), 'claim')}.",
        ]

    def as_json(self) -> dict[str, object]:
        auction, profiles = self.auction, profile_count(self.auction)
        shown = {support: list(map(auction.show, support)) for support in self.groups}
        return {
            "status": "valid",
            "title": auction.title,
            "bidders": auction.bidders,
            "items": auction.items,
            **auction.settings,
            "supports": [shown[support] for support in auction.prior.supports],
            "profiles": profiles if profiles < 10**300 else count_text(profiles),
            "model": self.size and vars(self.size),
            "too_large": self.obstacle and self.obstacle.message,
            "claims": [claim.text for claim in auction.claims],
            "notes": auction.notes,
        }
