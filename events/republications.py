"""Events in the catalog's stream about what a republication does to issued bills."""

from events.base import Event


class IncreasesForgone(Event):
    """No bill that was issued before the publication at a catalog version is raised by it."""

    publication: int
    reason: str | None = None


class IncreasesRestored(Event):
    publication: int
    reason: str
