"""How results appear in a notebook. What draws them is attached from above, by the package."""

from collections.abc import Callable
from typing import Any, ClassVar


class Displayed:
    """Shows as tables in Jupyter, and converts to a pandas frame."""

    __slots__ = ()
    #: Takes the name of a view ("html", "latex" or "frame"), the result, and the view's options.
    _render: ClassVar[Callable[..., Any]]

    @staticmethod
    def attach(render: Callable[..., Any]) -> None:
        Displayed._render = staticmethod(render)

    def _repr_html_(self) -> Any:
        return Displayed._render("html", self)

    def _repr_latex_(self) -> Any:
        return Displayed._render("latex", self)

    def to_frame(self, *, floats: bool = False) -> Any:
        """A pandas frame of exact `Fraction`s, or of floats for plotting."""
        return Displayed._render("frame", self, floats)
