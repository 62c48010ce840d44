"""How long jobs report their progress."""

from collections.abc import Callable

Progress = Callable[[int, int], None]
"""Called between chunks with how much is done, and how much there is. Raising stops the job."""
