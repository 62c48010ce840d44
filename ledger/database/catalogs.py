"""Loading the catalog's past states."""

from bisect import bisect_left

from sqlalchemy import Connection

from events.store import log
from projections.catalog import Catalog, evolve


class CatalogHistory:
    """The catalog as it stood at any position."""

    def __init__(self) -> None:
        self._positions: list[int] = []
        self._catalogs = [Catalog()]

    def catch_up(self, connection: Connection) -> None:
        for stored in log.read(connection, [log.CATALOG], after_version=len(self._positions)):
            self._catalogs.append(evolve(self.now, stored.event))
            self._positions.append(stored.position)

    @property
    def now(self) -> Catalog:
        return self._catalogs[-1]

    def before(self, position: int) -> Catalog:
        return self._catalogs[bisect_left(self._positions, position)]
