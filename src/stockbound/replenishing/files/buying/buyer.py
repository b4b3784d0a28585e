"""Who is ordering, and where each location takes its deliveries."""

from dataclasses import replace
from typing import NamedTuple

from stockbound.errors import InputError
from stockbound.replenishing.files.buying.suppliers import ADDRESS, CONTACT, CURRENCY, NAME
from stockbound.replenishing.files.currencies import iso_code
from stockbound.tables.fields import LOCATION, Field
from stockbound.tables.keys import folded_site, site_of
from stockbound.tables.reading import Source, read_table
from stockbound.tables.remarks import Remarks
from stockbound.words import first_few

_DETAILS = (NAME, ADDRESS, CONTACT, Field("tax_number", "text"), CURRENCY, Field("remark", "text"))


class Party(NamedTuple):
    name: str = ""
    address: str = ""
    contact: str = ""
    tax_number: str = ""
    currency: str = ""
    remark: str = ""
    """Printed under each order."""


class Buyer(NamedTuple):
    company: Party
    sites: dict[str, Party]

    def site(self, location: str) -> Party:
        return self.sites.get(folded_site(location), Party())


def read_buyer(source: Source | None, said: Remarks) -> Buyer:
    """The row without a location is the company's."""
    if source is None:
        return Buyer(Party(), {})
    source = replace(source, home="Buyer").choosing(())
    table = read_table(source, (LOCATION, *_DETAILS), empty=True)
    if not table.has(ADDRESS.name):
        table.require(NAME.name)
    for row, reason in Remarks(len(table)).start_from(table).refusals.reasons().items():
        raise InputError(f"Row {table.row_numbers[row]} of {table.source}: {reason}")
    if unread := [table.headers[at] for at in table.free()]:
        said.notice(f"Not read in {table.source}: {first_few(unread, 6)}.")
    sites: dict[str, Party] = {}
    parties = map(Party, *(table.texts(field.name) for field in _DETAILS))
    for location, party in zip(table.texts(LOCATION.name), parties, strict=True):
        if sites.setdefault(folded_site(site_of(location)), party) != party:
            raise InputError(
                f"{table.source} has two rows for {location or 'the company'}. Give one row "
                "without a location for the company, and one for each location."
            )
    company = sites.pop("", Party())
    return Buyer(company._replace(currency=iso_code(company.currency)), sites)
