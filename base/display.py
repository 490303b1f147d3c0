"""A result's short summary, at the prompt and in a notebook."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from html import escape

from .messages import printable


class Summarized(ABC):
    """Gives a result a short repr. A dataclass must set repr=False to inherit it."""

    @abstractmethod
    def _facts(self) -> Mapping[str, object]: ...

    def __repr__(self) -> str:
        facts = "; ".join(f"{name}: {fact}" for name, fact in self._facts().items())
        return printable(f"<{type(self).__name__} {facts}>")

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{escape(name)}</th><td>{escape(str(fact))}</td></tr>"
            for name, fact in self._facts().items()
        )
        return printable(f"<table><caption>{type(self).__name__}</caption>{rows}</table>")
