"""How patient to be with servers."""

from dataclasses import dataclass

from ..sst.sources import check_address


@dataclass(frozen=True)
class Network:
    server: str | None = None
    """Replaces every ERDDAP address, mirrors too. Files on other hosts are not asked for."""
    timeout: float = 120.0
    """Seconds of silence after which a request has failed."""
    attempts: int | None = None
    """Tries for each request."""
    wait: float = 1.0
    """Seconds before the first retry. Each further wait is twice as long."""
    stale_days: float = 30.0
    """The age at which the downloads of a product that is revised are fetched again."""

    def __post_init__(self) -> None:
        if self.server is not None:
            check_address(self.server)
        if not (1 <= self.tries() <= 10 and self.timeout > 0 and self.wait >= 0):
            raise ValueError("attempts must be 1 to 10, timeout above 0, and wait at least 0")

    def tries(self, busy: bool = False) -> int:
        """Unless the user says, a busy server gets enough to outlast the minute that ERDDAP asks
        for.
        """
        return self.attempts if self.attempts is not None else 7 if busy else 4
