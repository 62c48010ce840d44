"""The monthly notice of unit rates, read back from its PDF."""

from pathlib import Path

import pytest
from papers import missing, pages

from events.errors import NotFound, Refused

pytestmark = pytest.mark.slow
EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture
def mihon(books):
    books.at("2026-07-01").ledger.add_retailers(EXAMPLES / "retailer.toml")
    for name in ("general", "heating"):
        books.ledger.publish_tariff(EXAMPLES / f"{name}.toml")
    for window, lng in (("2025-12", 80000), ("2026-01", 85000)):
        books.do("publish-prices", window=window, lng=lng, reason="made up")
    return books


def test_it_gives_each_rate_beside_last_months(mihon):
    mihon.do("publish-subsidy", month="2026-06", per_m3="10")
    [page] = pages(mihon.ledger.documents.unit_rates("2026-06", "mihon-gas"))
    # 50 steps of 0.080 × 1.1 make 4.40. At 30 m³, 1,200 + 194.40 × 30 is 7,032.
    assert not missing(
        page,
        """2026年6月検針分 2026年1月〜2026年3月の平均価格：LNG85,000円/t 原料価格変動額5,000円/t
        A20m³まで800.00220.00+4.40−10.00214.40220.00−5.60
        B20m³超1,200.00200.00+4.40−10.00194.40200.00−5.60 7,032円
        暖房契約（その他期） 1,500.00180.000.00−10.00170.00180.00−10.00""",
    )


def test_it_is_refused_until_the_months_prices_are_known(mihon, cli, tmp_path):
    documents = mihon.ledger.documents
    with pytest.raises(Refused, match=r"mihon-general: No lng price .* 2026-02"):
        documents.unit_rates("2026-07", "mihon-gas")
    with pytest.raises(NotFound, match="applies in 2026-03"):
        documents.unit_rates("2026-03", "mihon-gas")
    with pytest.raises(Refused, match="month: 'June' is not a month"):
        documents.unit_rates("June")
    cli(f"print unit-rates 2026-07 {tmp_path}/rates.pdf --tariff mihon-heating")
    assert (tmp_path / "rates.pdf").read_bytes().startswith(b"%PDF")


def test_a_rate_below_zero_is_never_announced(mihon):
    mihon.do("publish-subsidy", month="2026-06", per_m3="210", confirmed=True)
    with pytest.raises(Refused, match=r"The unit rate comes to -5\.60"):
        mihon.ledger.documents.unit_rates("2026-06", tariff="mihon-general")


def test_the_console_and_the_api_give_it(office):
    console, pdf = office.console("auditor"), office.books.ledger.documents.unit_rates
    wanted = pdf("2026-05", "tochigi-gas").data
    asked = "month=2026-05&retailer=tochigi-gas"
    assert office.api("auditor").get(f"/unit-rates/pdf?{asked}").content == wanted
    assert console.get(f"/files/unit-rates?{asked}").content == wanted
    refused = console.get("/files/unit-rates?month=2040年1月&tariff=tochigi-ac")
    assert refused.status_code == 422 and "price has been published" in refused.text
