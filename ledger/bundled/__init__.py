"""The retailers and tariffs that come with the ledger."""

from pathlib import Path

from events.catalog import Retailer
from events.tariff.schema import Tariff
from ledger.files.toml import read_toml

_FOLDER = Path(__file__).parent


def _files(kind: str) -> dict[str, Path]:
    return {path.stem: path for path in sorted((_FOLDER / kind).glob("*.toml"))}


def retailer_ids() -> list[str]:
    return list(_files("retailers"))


def retailer(retailer_id: str) -> Retailer | None:
    path = _files("retailers").get(retailer_id)
    return read_toml(path, Retailer) if path else None


def tariff(tariff_id: str) -> Tariff | None:
    path = _files("tariffs").get(tariff_id)
    return read_toml(path, Tariff) if path else None


def tariffs() -> list[Tariff]:
    return [read_toml(path, Tariff) for path in _files("tariffs").values()]
