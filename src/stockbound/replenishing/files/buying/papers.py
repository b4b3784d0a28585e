"""Saving what goes with an order list: the purchase orders, the import file and the log."""

import os
from collections.abc import Iterable
from typing import NamedTuple

from stockbound.errors import FileError, InputError
from stockbound.files import FilePath, replacing
from stockbound.messages import advice
from stockbound.replenishing.files.buying.buyer import Buyer
from stockbound.replenishing.files.buying.import_file import Template, import_report, read_template
from stockbound.replenishing.files.buying.printed import write_purchase_orders
from stockbound.replenishing.files.buying.purchases import PurchaseOrder, as_sent, doubts
from stockbound.replenishing.files.order_list import OrderList
from stockbound.replenishing.files.reading import Job
from stockbound.tables.reading import Source
from stockbound.tables.writing import check_destination, write_reports
from stockbound.words import counted


class Papers(NamedTuple):
    """Which files to save."""

    purchase_orders: FilePath | None = None
    import_file: FilePath | None = None
    template: Template = read_template(None)
    send: bool = False

    @classmethod
    def checked(
        cls,
        job: Job,
        output: FilePath | None,
        purchase_orders: FilePath | None,
        import_file: FilePath | None,
        import_like: Source | None,
        send: bool,
    ) -> "Papers":
        """Refuse what cannot work before any time is spent, and before anything is saved."""
        if send and job.log is None:
            raise InputError("Orders are marked as sent in a log." + advice("{}.", log="FILE"))
        if import_like is not None and import_file is None:
            raise InputError(
                "The template is for an import file." + advice("{}.", import_file="FILE")
            )
        if purchase_orders is not None and not os.fspath(purchase_orders).lower().endswith(".xlsx"):
            raise FileError(f"Cannot save {purchase_orders}: the name must end in .xlsx.")
        read = [each.path for each in (*job, import_like) if isinstance(each, Source) and each.path]
        written = [path for path in (output, purchase_orders, import_file) if path is not None]
        for path in written:
            check_destination(path, read)
        _check_apart([*written, *([job.log.path] if job.log and job.log.path else [])])
        return cls(purchase_orders, import_file, read_template(import_like), send)

    def save(self, listed: OrderList) -> list[str]:
        """The log comes last, so that nothing is marked as sent whose papers are missing."""
        recalled, items = listed.recalled, listed.items
        wanted = self.purchase_orders is not None or self.import_file is not None or self.send
        if wanted and items.stock is None:
            raise InputError("There are no orders to send without each item's stock on hand.")
        orders = listed.purchase_orders if wanted else []
        sent = as_sent(orders, recalled) if recalled and self.send else []
        said = self.write(orders, items.sourcing.buyer)
        if recalled is not None:
            recalled.log.save(recalled.cancelled, [*recalled.added, *sent])
            count = len({entry["order"] for entry in sent})
            marked = f", with {counted(count, 'more purchase order')} as sent" * self.send
            said.append(f"Kept the log in {recalled.log.path}{marked}.")
        return said

    def write(self, orders: list[PurchaseOrder], buyer: Buyer) -> list[str]:
        said = doubts(orders)
        if self.purchase_orders is not None:
            with replacing(self.purchase_orders) as draft:
                write_purchase_orders(draft, orders, buyer)
            said.append(
                f"Saved {counted(len(orders), 'purchase order')} in {self.purchase_orders}."
            )
            if orders and not buyer.company.name:
                said.append("They do not say who is ordering." + advice("{}.", buyer="FILE"))
        if self.import_file is not None:
            report, remarks = import_report(self.template, orders, buyer)
            write_reports(self.import_file, [report])
            said += [f"Saved {counted(len(report), 'order line')} in {self.import_file}.", *remarks]
        return said


def _check_apart(paths: Iterable[FilePath]) -> None:
    seen = set()
    for path in paths:
        if (name := os.path.realpath(path).casefold()) in seen:
            raise FileError(f"Cannot save two things as {path}. Give each a name of its own.")
        seen.add(name)
