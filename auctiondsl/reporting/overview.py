"""An auction before it is solved."""

from contextlib import suppress
from functools import cache

from auctiondsl.errors import AuctionError, InputError, LimitError
from auctiondsl.methods.choosing import choose
from auctiondsl.methods.size import Size, model_size
from auctiondsl.presentation.labels import supports
from auctiondsl.presentation.text import heading, table
from auctiondsl.problem.auction import Auction
from auctiondsl.reporting.listings import supports_table
from auctiondsl.reporting.results import profiles_json
from auctiondsl.wording import counted

_ROWS = 12


class Overview:
    def __init__(self, auction: Auction) -> None:
        self.auction = auction
        #: The method that `solve` would choose, and the size of its model if it lists the profiles.
        self.method: str | None = None
        self.size: Size | None = None
        self.obstacle: AuctionError | None = None
        try:
            method = choose(auction)
            self.method = method.name
            if method.listed:
                self.size = model_size(auction)
        except (InputError, LimitError) as error:
            self.obstacle = error

    def _model(self) -> str:
        if obstacle := self.obstacle:
            why = "Too large to solve exactly" if isinstance(obstacle, LimitError) else "No method"
            return f"{why}: {obstacle.message}.\n{obstacle.hint}".strip()
        if not (size := self.size):
            return f"Method: {self.method}, which lists no profiles."
        model = f"Model: {counted(size.variables, 'variable')} and {counted(size.rows, 'row')}"
        if size.generated:
            model += ", and a column for each outcome that is generated"
        return f"{model}.\nMethod: {self.method}."

    def _listed_size(self) -> Size | None:
        """That of the model by listed profiles, if they fit, whatever the method."""
        if self.size or self.obstacle or self.auction.continuous:
            return self.size
        with suppress(LimitError):
            return model_size(self.auction)
        return None

    def paragraphs(self) -> list[str]:
        auction, types = self.auction, supports_table(self.auction, _ROWS)
        listed = table(types.header, types.rows)
        if types.count > _ROWS:
            listed += f"\n  and {counted(types.count - _ROWS, 'more support')}"
        return [
            "\n".join([heading(auction), *auction.notes]),
            listed,
            f"{self._model()}\nThe file is valid and has {counted(len(auction.claims), 'claim')}.",
        ]

    def as_json(self) -> dict[str, object]:
        auction, size = self.auction, self._listed_size()
        shown = cache(lambda support: list(map(auction.show, support)))
        return {
            "status": "valid",
            "title": auction.title,
            "bidders": auction.bidders,
            "items": auction.items,
            **auction.settings,
            "supports": list(map(shown, supports(auction))),
            "profiles": profiles_json(auction),
            "method": self.method,
            "model": size and vars(size),
            "too_large": self.obstacle.message if isinstance(self.obstacle, LimitError) else None,
            "claims": [claim.text for claim in auction.claims],
            "notes": auction.notes,
        }
