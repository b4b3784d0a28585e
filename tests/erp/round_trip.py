"""The round trip through a real ERP: Tryton exports, Stockbound orders, and Tryton imports.

``.ci/erp`` runs it in an environment that has Tryton, with the stockbound command as its argument.
The files are read and written by the methods behind Tryton's own Export and Import dialogs.
"""

import csv
import datetime as dt
import subprocess
import sys
import tempfile
from decimal import Decimal
from pathlib import Path

from proteus import Model
from trytond.modules.account.tests.tools import create_chart, get_accounts
from trytond.modules.company.tests.tools import create_company
from trytond.tests.tools import activate_modules

TODAY = dt.date.today()
WEEKS = 12
PRODUCTS = {
    "0017": ("Hose", "Müller & Söhne", "11.50", 9, 12),
    "A-2": ("Reel, large", "Müller & Söhne", "24.00", 4, 3),
    "B-3": ("Gloves", "Tool Works", "2.40", 20, 15),
    "B-4": ("Pump", "Tool Works", "89.00", 1, 40),
}
"""By code: its name, supplier, cost, weekly sales, and the stock that is left today."""
SUPPLIERS = "supplier,lead_time,min_value\nMüller & Söhne,2w,1500\nTool Works,1w,\n"
TEMPLATE = (
    "reference,party,invoice_address,purchase_date,"
    "lines/product,lines/quantity,lines/unit,lines/unit_price\n,,{supplier},,,,,\n"
)
EXPORTS = {
    "sales.csv": ("sale.line", [], ["product/code", "sale/sale_date", "quantity"]),
    "stock.csv": (
        "product.product",
        [],
        [
            "code",
            "name",
            "quantity",
            "cost_price",
            "default_uom/name",
            "product_suppliers/party/name",
        ],
    ),
    "orders.csv": (
        "purchase.line",
        [("purchase.state", "in", ["confirmed", "processing"])],
        ["product/code", "quantity", "purchase/purchase_date", "delivery_date"],
    ),
}
COLUMNS = (
    *("sku=Product/Code", "date=Sale/Sale Date", "on_hand=Quantity"),
    *("supplier=Suppliers/Supplier/Name", "unit=Default UoM/Name"),
)


def saved(model, **values):
    record = Model.get(model)(**values)
    record.save()
    return record


def location(code):
    return Model.get("stock.location").find([("code", "=", code)])[0]


def open_shop():
    """A shop with a quarter of sales behind it, and one order on its way."""
    config = activate_modules(["sale", "purchase"], create_company, create_chart)
    accounts, (unit,) = get_accounts(), Model.get("product.uom").find([("name", "=", "Unit")])
    category = saved(
        "product.category",
        name="Goods",
        accounting=True,
        account_expense=accounts["expense"],
        account_revenue=accounts["revenue"],
    )
    parties = {name: saved("party.party", name=name) for name in ("Müller & Söhne", "Tool Works")}
    customer, products = saved("party.party", name="Counter"), {}
    counted = Model.get("stock.inventory")(location=location("STO"))
    for code, (name, supplier, cost, _, left) in PRODUCTS.items():
        kind = {"type": "goods", "salable": True, "purchasable": True, "account_category": category}
        template = saved("product.template", name=name, code=code, default_uom=unit, **kind)
        (product,) = template.products
        product.cost_price = Decimal(cost)
        bought = product.product_suppliers.new(party=parties[supplier], template=template)
        bought.lead_time = dt.timedelta(7)
        product.save()
        counted.lines.new(product=product, quantity=left)
        products[code] = product
    counted.click("confirm")
    for week in range(WEEKS):
        sale = Model.get("sale.sale")(party=customer)
        sale.sale_date = TODAY - dt.timedelta(TODAY.weekday() + 7 * week + 1)
        for code, (*_, weekly, _) in PRODUCTS.items():
            sale.lines.new(product=products[code], quantity=weekly + week % 3).unit_price = Decimal(
                1
            )
        sale.save()
    earlier = Model.get("purchase.purchase")(party=parties["Tool Works"])
    earlier.purchase_date = TODAY - dt.timedelta(3)
    earlier.lines.new(product=products["B-3"], quantity=10).unit_price = Decimal("2.40")
    confirm([earlier])
    return config


def confirm(purchases):
    for purchase in purchases:
        purchase.click("quote")
        purchase.click("confirm")


def export(config, folder):
    context = config.context | {"locations": [location("STO").id], "stock_date_end": TODAY}
    for name, (model, domain, fields) in EXPORTS.items():
        rows = Model.get(model).export_data_domain(domain, fields, 0, None, None, True, context)
        with (folder / name).open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream).writerows(rows)


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))


def replenish(stockbound, folder, *flags):
    """Each item's order and position."""
    command = [stockbound, "replenish", "stock.csv", "--history", "sales.csv", "-o", "list.csv"]
    command += ["--open-orders", "orders.csv", "--suppliers", "suppliers.csv", "--period", "week"]
    command += ["--fill-rate", "95%", "--import-file", "import.csv", "--import-like", "like.csv"]
    command += [f"--column={choice}" for choice in COLUMNS]
    done = subprocess.run([*command, *flags], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    headers, *rows = read(folder / "list.csv")
    return tuple(
        {row[0]: float(row[headers.index(name)]) for row in rows}
        for name in ("order_now", "position")
    )


def round_trip(stockbound, folder):
    config = open_shop()
    (folder / "suppliers.csv").write_text(SUPPLIERS, "utf-8")
    (folder / "like.csv").write_text(TEMPLATE, "utf-8")
    export(config, folder)
    ordered, position = replenish(stockbound, folder, "--log", "log.csv", "--send")
    assert position == {"0017": 12, "A-2": 3, "B-3": 25, "B-4": 40}, position
    assert [code for code, units in ordered.items() if units] == ["0017", "A-2", "B-3"], ordered

    purchases, (headers, *rows) = Model.get("purchase.purchase"), read(folder / "import.csv")
    assert purchases.import_data(headers, rows, config.context) == 2
    drafts = purchases.find([("state", "=", "draft")])
    lines = [(purchase, line) for purchase in drafts for line in purchase.lines]
    assert {line.product.code: line.quantity for _, line in lines} | {"B-4": 0} == ordered
    for purchase, line in lines:
        _, supplier, cost, *_ = PRODUCTS[line.product.code]
        assert (purchase.party.name, line.unit_price) == (supplier, Decimal(cost))
    assert max(purchase.untaxed_amount for purchase in drafts) >= 1500
    confirm(drafts)

    export(config, folder)
    # Without the log, only Tryton knows of the orders. With it, they must not count twice.
    for flags in ((), ("--log", "log.csv", "--send")):
        again, now = replenish(stockbound, folder, *flags)
        assert not any(again.values()), again
        assert now == {code: position[code] + ordered[code] for code in PRODUCTS}, now
        assert read(folder / "import.csv") == [headers]
    print(f"Tryton imported {len(lines)} order lines, and the second run ordered nothing.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        round_trip(sys.argv[1], Path(scratch))
