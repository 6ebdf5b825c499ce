"""How results appear in a notebook. The work is done in `reporting`, imported on first use."""

from typing import Any


class Displayed:
    """Shows as tables in Jupyter, and converts to a pandas frame."""

    __slots__ = ()

    def _repr_html_(self) -> str | None:
        from auctiondsl.reporting.notebook import as_html

        return as_html(self)

    def _repr_latex_(self) -> str | None:
        from auctiondsl.reporting.notebook import as_latex

        return as_latex(self)

    def to_frame(self, *, floats: bool = False) -> Any:
        """A pandas frame of exact `Fraction`s, or of floats for plotting."""
        from auctiondsl.reporting.frames import as_frame

        return as_frame(self, floats)
