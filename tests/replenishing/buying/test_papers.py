"""Purchase orders to print, and the file for an ERP."""

import csv

import openpyxl
import pytest

import stockbound as sb
from tests.replenishing.buying.shop import WEEKLY, acme, day, listed, said, sales, stock

BUYER = {"Company": ["Shop & Co"], "Address": ["1 High Street"], "VAT no": ["=1+1"]}


def cells(sheet):
    return [[cell for cell in row if cell is not None] for row in sheet.iter_rows(values_only=True)]


def imported(tmp_path, template, items=None, **keywords):
    (tmp_path / "like.csv").write_text(template, "utf-8")
    paths = {"import_like": tmp_path / "like.csv", "import_file": tmp_path / "out.csv"}
    result = listed(items or stock(pack_size=[100] * 3), **paths, **keywords)
    return (tmp_path / "out.csv").read_text("utf-8").splitlines(), said(result)


def test_a_sheet_for_each_supplier_with_its_codes_dates_and_total(tmp_path):
    items = stock(pack_size=[50, 100, 1], unit_cost=[0.125, None, 4], vendor_sku=["007", "", ""])
    terms = acme(currency="USD", rate=0.9, address="2 Low Road", lead_time="10d")
    listed(items, suppliers=terms, buyer=BUYER, purchase_orders=tmp_path / "po.xlsx")
    book = openpyxl.load_workbook(tmp_path / "po.xlsx")
    assert book.sheetnames == ["Acme", "Bolt"]
    rows = cells(book["Acme"])
    assert rows[:2] == [["Purchase order PO-250331-1"], ["Date: 2025-03-31"]]
    assert ["Shop & Co\n1 High Street\nTax number =1+1"] in rows and ["Acme\n2 Low Road"] in rows
    (line,) = (row for row in rows if row[:1] == [1])
    assert line[1:5] + line[6:] == ["007", "A", 50, "1 x 50", 0.125, 6.25]
    assert line[5].date() == day(10)
    assert ["Total in USD, before tax, without 1 line with no price", 6.25] in rows


def test_text_stays_text_and_any_name_makes_a_sheet(tmp_path):
    skus = ["=A1*2", "0017", "12"]
    names = ["=A/B:" + "x" * 40, "=A?B:" + "x" * 40, "History"]
    history = {"week": sales()["week"]} | {
        new: sales()[old] for new, old in zip(skus, WEEKLY, strict=True)
    }
    items = stock(sku=skus, supplier=names, description=["@x", "http://example.com", "{=1}"])
    for kind in ("xlsx", "csv"):
        paths = {"purchase_orders": tmp_path / "po.xlsx", "import_file": tmp_path / f"in.{kind}"}
        listed(items, history=history, **paths, log=tmp_path / "log.csv", send=kind == "csv")
    for name, sheets in (("po.xlsx", 3), ("in.xlsx", 1)):
        book = openpyxl.load_workbook(tmp_path / name)
        found = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
        assert len(book.sheetnames) == sheets and not any(
            c.data_type == "f" or c.hyperlink for c in found
        )
        assert {*skus, *names, *items["description"]} <= {cell.value for cell in found}
    for name in ("in.csv", "log.csv"):
        with (tmp_path / name).open(encoding="utf-8-sig") as stream:
            assert not any(cell[:1] in ("=", "@") for row in csv.reader(stream) for cell in row)
    assert not listed(items, history=history, log=tmp_path / "log.csv", today=day(1)).refused


@pytest.mark.parametrize(
    ("template", "first", "second"),
    [
        (
            "*Order Number,*Supplier Code,Delivery Date,*Line Number,*Product Code,*Order Quantity",
            "PO-250331-1,Acme,2025-04-14,1,A,100",
            "PO-250331-1,Acme,2025-04-14,2,B,100",
        ),
        (
            "partner_id,order_line/product_id,order_line/product_qty,order_line/price_unit",
            "Acme,A,100,2",
            ",B,100,3",
        ),
        (
            "Supplier,Date,Required By,Total,Item Code (Items),Quantity (Items),Amount (Items)",
            "Acme,2025-03-31,2025-04-14,500,A,100,200",
            ",,,,B,100,300",
        ),
        (
            "Lieferant;Artikelnummer;Menge;Liefertermin\nMuster;X;5;01.02.2024",
            "Acme;A;100;14.04.2025",
            "Acme;B;100;14.04.2025",
        ),
        (
            "Who,Type,What,Qty,Due,Price\n{supplier},{=Item},{sku},,,{}\n,,X,1,1/31/2024,2",
            "Acme,Item,A,100,04/14/2025,",
            "Acme,Item,B,100,04/14/2025,",
        ),
    ],
)
def test_the_import_file_takes_the_templates_headers(tmp_path, template, first, second):
    lines, words = imported(tmp_path, template + "\n")
    assert lines[:3] == [template.splitlines()[0], first, second] and len(lines) == 4
    assert "cannot fill" not in words or "Price" in template


def test_what_cannot_be_filled_is_named_and_no_example_is_copied(tmp_path):
    items = stock(pack_size=[100] * 3, unit_cost=[2.5, None, 4], supplier=["Söhne"] * 3)
    template = "Vendor;Item;Qty;Unit price;Tax code;Name\nX;Y;1;2;V21;Mug\n"
    lines, words = imported(tmp_path, template, items)
    assert lines[:3] == [template.split("\n")[0], "Söhne;A;100;2,5;;", "Söhne;B;100;;;"]
    assert "cannot fill Tax code, Name." in words and "'Unit price' in 1 line" in words


@pytest.mark.parametrize(
    ("template", "words"),
    [
        ("Vendor,Item\n", "no column for the quantity"),
        ("Item,Qty,When\n,,{arrival}\n", "The names are"),
        ("Item,Qty,Due\nX,1,01/02/2024\n", "whether the day comes first"),
        ("", "is empty"),
    ],
)
def test_a_template_that_cannot_be_followed(tmp_path, template, words):
    with pytest.raises(sb.StockboundError, match=words):
        imported(tmp_path, template)
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--send"], "Add --log FILE"),
        (["--import-like", "like.csv"], "Add --import-file FILE"),
        (["--purchase-orders", "po.csv"], "must end in .xlsx"),
        (["--log", "log.xlsx"], "such as log.csv"),
        (["--log", "out.csv"], "a name of its own"),
        (["--log", "in1.csv"], "is not a log"),
        (["--import-file", "in1.csv"], "it is the input"),
    ],
)
def test_flags_that_cannot_work_save_nothing(command, tmp_path, monkeypatch, flags, words):
    monkeypatch.chdir(tmp_path)
    asked = "--history", "week,A|1,5|2,6|3,5|4,7", "--lead-time", "1", "--fill-rate", "95%"
    run = command("replenish", "sku,on_hand|A,0", *asked, *flags)
    assert run.status == 2 and words in run.said
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in1.csv", "in3.csv"]
