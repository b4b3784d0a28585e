"""Made-up exports in other systems' shapes and in other languages.

Unless a test says otherwise, A and B sell 10 a week and hold 5.
"""

import datetime as dt
import re
import shlex

import pytest

import stockbound as sb

WEEKS = [dt.date(2026, 9, 28) + dt.timedelta(7 * week) for week in range(12)]
SALES = "|".join([f"Item,{','.join(map(str, WEEKS))}", *(f"{s}{',10,9,11' * 4}" for s in "AB")])
STOCK = "Item,On hand|A,5|B,5"
DUE = "2026-12-28"
USUAL = ("--lead-time", "2w", "--fill-rate", "95%", "--today", "2026-12-21")


def lines(header, *rows):
    """A history with these rows in each week, whose date stands for the @."""
    return "|".join([header, *(row.replace("@", str(week)) for week in WEEKS for row in rows)])


@pytest.fixture
def listed(command):
    def listed(stock=STOCK, orders=None, history=SALES, flags=()):
        more = () if orders is None else ("--open-orders", orders.replace("@", DUE))
        return command("replenish", stock, "--history", history, *USUAL, *more, *flags)

    return listed


def answers(run, column):
    """The column without the rows that only add to another."""
    assert run.status == 0, run.said
    return [value for value in run(column) if value is not None]


def advised(run):
    """Each set of flags that a run's messages advise."""
    flag = r'--(?:column|ignore|active|inactive) (?:"[^"]+"|[^\s"]*[^\s".])'
    return [shlex.split(f) for f in dict.fromkeys(re.findall(rf"add ((?:{flag} ?)+)", run.said))]


ORDERS = {
    "not yet ordered": ("Item,Qty,Status|A,20,to order|B,3,ordered", [5, 8]),
    "not received": ("Item,Qty,Delivery|A,20,Received|B,3,Not received", [5, 8]),
    "a tick for ordered": ("Item,Qty,Ordered?|A,20,no|B,3,yes", [5, 8]),
    "nl, a tick": ("Artikel;Aantal;Afgehandeld|A;20;J|B;3;N", [5, 8]),
    "a conversion rate": ("Item,Qty,UoM,UoM conversion rate|A,2,box,10|B,3,pcs,1", [25, 8]),
    "a header that names less than its values": (
        "Order.Number,Order.Status,Order.Delivery,Order.ProductAccountReference,Order.Quantity,"
        "Order.QuantityDelivered|1,On Order,Part,A,50,30|2,On Order,Complete,B,20,20",
        [25, 5],
    ),
    "the order of days from another column": (
        "Item,Qty,Order date,Due date|A,20,01-12-2026,28-12-2026|B,3,02-12-2026,01-07-2027",
        [25, 5],
    ),
    "fr, a bare order number": ("Commande;Article;Qté commandée|4501;A;20|4502;B;3", [25, 8]),
    "a later promise": (
        "Item,Qty,Requested Receipt Date,Promised Receipt Date|A,20,@,2027-07-01|B,3,@,",
        [5, 8],
    ),
    "a revised date": ("Item,Qty,Due date,Revised date|A,20,@,2027-07-01|B,3,@,@", [5, 8]),
    "an unknown date": (
        "Item,Qty,Luotu,Saapuu|A,20,2026-12-01,2027-07-01|B,3,,@",
        [5, 8],
    ),
    "less confirmed": ("Item,Ordered qty,Confirmed qty|A,20,10|B,3,0", [15, 8]),
    "rejected units": ("Item,Ordered,Accepted,Rejected|A,20,15,5|B,20,10,2", [5, 13]),
    "a sales order": ("Type,Item,Qty|Sales Order,A,20|Purchase Order,B,3", [5, 8]),
    "a quote": ("Item,Qty,IsQuote|A,20,True|B,3,False", [5, 8]),
    "not approved": ("Item,Qty,Is Approved|A,20,False|B,3,True", [5, 8]),
    "no approvals": ("Item,Qty,Is Approved|A,20,False|B,3,False", [25, 8]),
    "checked in": ("Item,Order Qty,# Checked In|A,20,10|B,3,0", [15, 8]),
    "cases and their units": ("Item,Qty,Units per case,Total units|A,2,12,24|B,1,6,6", [29, 11]),
    "pl": ("Indeks;Ilość zamówiona;Ilość przyjęta;Stan|A;20;10;Otwarte|B;20;0;Anulowane", [15, 5]),
    "sv": ("Artikelnr;Antal;Inlevererat;Makulerad|A;20;10;Nej|B;20;0;Ja", [15, 5]),
    "de": (
        "Bestellnr.;Pos;Artikelnr.;Bestellte Menge;Wareneingangsmenge;Lieferwoche;"
        "Bestätigter Termin;Positionsstatus;Nettowert"
        "|1;10;A;40;30;53;28.12.2026;teilgeliefert;80,00"
        "|1;20;B;20;0;53;28.12.2026;storniert;40,00|2;10;B;7;0;53;28.12.2026;freigegeben;14,00",
        [15, 12],
    ),
    "de, a mark": ("Artikel;Menge;Endlieferkennzeichen;Storno|A;9;X;|B;9;;ja|B;3;;nein", [5, 8]),
    "de, what is left": ("Artikel;Bestellmenge;Noch zu liefern|A;40;10|B;9;0", [15, 5]),
    "fr": (
        "N° commande;Réf. article;Qté commandée;Qté déjà livrée;Date de livraison prévue;"
        "Avancement|C1;A;40;30;@;Partiellement livrée|C2;B;20;0;@;Annulée|C3;B;7;0;@;En cours"
        "|C4;B;50;0;@;Demande de prix",
        [15, 12],
    ),
    "nl": (
        "Inkooporder;Artikelcode;Aantal besteld;Aantal geleverd;Verwachte leverdatum;Regelstatus"
        "|1;A;40;30;@;Deels geleverd|2;B;20;0;@;Vervallen|3;B;7;0;@;Bevestigd|4;B;9;0;@;Concept",
        [15, 12],
    ),
    "es": (
        "Nº pedido;Referencia;Uds. pedidas;Uds. recibidas;Fecha prevista de llegada;Situación"
        "|P1;A;40;30;@;Recibido parcialmente|P2;B;20;0;@;Anulado|P3;B;7;0;@;Pendiente de recibir",
        [15, 12],
    ),
    "ERPNext, received in boxes": (
        "ID,Status,Supplier,Item Code (Items),Quantity (Items),UOM (Items),UOM Conversion Factor "
        "(Items),Received Qty (Items),Returned Qty (Items)"
        ",Billed Amount (Items),Required By (Items)"
        "|P1,To Receive and Bill,N,A,4,Box,10,3,0,0,@|,,,B,7,Nos,1,0,0,0,@"
        "|P2,Closed,N,A,9,Box,10,0,0,0,@|,,,B,9,Nos,1,0,0,0,@|P3,Draft,N,B,50,Nos,1,0,0,0,@",
        [15, 12],
    ),
    "Business Central": (
        "Document Type,Document No.,Buy-from Vendor No.,Line No.,Type,No.,Description,Quantity,"
        "Unit of Measure Code,Qty. per Unit of Measure,Qty. to Receive,Quantity Received,"
        "Qty. to Invoice,Direct Unit Cost Excl. VAT,Expected Receipt Date"
        "|Order,1,V1,10000,Item,A,Mug,4,BOX,10,0,3,4,20,@"
        "|Order,1,V1,20000,Item,B,Cap,7,PCS,1,7,0,7,2,@"
        "|Order,1,V1,30000,G/L Account,8450,Freight,1,,1,1,0,1,9,@"
        "|Credit Memo,2,V1,10000,Item,B,Cap,7,PCS,1,7,0,7,2,@",
        [15, 12],
    ),
    "Business Central, in base units": (
        "No.,Unit of Measure Code,Outstanding Quantity,Outstanding Qty. (Base)|A,BOX,1,10"
        "|B,PCS,7,7",
        [15, 12],
    ),
    "SAP": (
        "Purchasing Document,Item,Purchasing Doc. Type,Material,Short Text,Order Quantity,"
        "Order Unit,Quantity in SKU,Stockkeeping unit,Net price,Price unit,"
        "Still to be delivered (value),Still to be delivered (qty),Still to be invoiced (qty),"
        "Deletion Indicator|45,10,NB,A,Mug,4,CAR,40,PC,20,1,20,1,4,"
        "|45,20,NB,B,Cap,7,PC,7,PC,2,1,14,7,7,"
        "|46,10,NB,B,Cap,9,PC,9,PC,2,1,18,9,9,L",
        [15, 12],
    ),
    "Odoo": (
        "Order Reference,Vendor,Status,Billing Status,Order Lines/Product,Order Lines/Quantity,"
        "Order Lines/Received Qty,Order Lines/Billed Qty,Expected Arrival"
        "|P1,N,Locked,Fully Billed,[A] Mug,40,30,40,@|,,,,[B] Cap,7,0,7,"
        "|P2,N,RFQ Sent,Nothing to Bill,[A] Mug,9,0,0,@|,,,,[B] Cap,9,0,0,"
        "|P3,N,To Approve,Nothing to Bill,[B] Cap,9,0,0,@",
        [15, 12],
    ),
    "QuickBooks": (
        "Date,Transaction Type,Num,Vendor,Product/Service,Qty,Received Qty,Backordered Qty,"
        "Total Amt,Received Amt,Open Balance|2026-12-01,Purchase Order,1,N,A,40,30,10,80,60,20"
        "|2026-12-01,Bill,2,N,B,9,,,18,,18",
        [15, 5],
    ),
    "Zoho": (
        "Purchase Order Date,Purchase Order Number,Purchase Order Status,Vendor Name,Item Name,SKU,"
        "QuantityOrdered,QuantityReceived,QuantityCancelled,QuantityBilled,Item Price,"
        "Expected Delivery Date|2026-12-01,1,Partially Billed,N,Mug,A,40,25,5,25,2,@"
        "|2026-12-01,2,Issued,N,Cap,B,7,0,0,0,2,@"
        "|2026-12-01,3,Pending Approval,N,Cap,B,9,0,0,0,2,@",
        [15, 12],
    ),
    "NetSuite": (
        "Document Number,Status,Item,Quantity,Quantity Fulfilled/Received,Quantity Billed,Closed,"
        "Expected Receipt Date|1,Pending Billing/Partially Received,A,40,30,0,No,@"
        "|2,Pending Receipt,B,7,0,0,No,@|2,Pending Receipt,A,9,0,0,Yes,@"
        "|3,Pending Supervisor Approval,B,9,0,0,No,@|4,Rejected by Supervisor,B,9,0,0,No,@",
        [15, 12],
    ),
    "Amazon": (
        "Shipment ID,Merchant SKU,Units expected,Units received,Shipment status"
        "|F1,A,40,30,RECEIVING|F2,B,7,0,IN_TRANSIT|F3,B,9,8,CLOSED|F4,B,9,0,DELETED",
        [15, 12],
    ),
    "a status under any name": ("Item,Qty,Xyz|A,10,Open|B,9,Cancelled|B,9,Draft", [15, 5]),
    "the one other status": ("Item,Qty,Status|A,10,Aperto|B,9,Cancelled", [15, 5]),
    "a status that is denied": ("Item,Qty,Status|A,10,Not received|B,9,Received", [15, 5]),
    "a line that is not open": ("Item,Qty,Open|A,10,yes|B,9,no", [15, 5]),
    "one line of an order": ("PO,Item,Qty,Status|1,B,9,Cancelled|1,A,10,|2,B,1,", [15, 6]),
    "a last day to deliver": ("Item,Qty,Cancel date|A,10,2027-02-01", [15, 5]),
    "a product's type": ("Item,Qty,Product type|A,10,Blanket|B,7,Draft", [15, 12]),
    "a price and a line": ("Item,Line,Qty,Price,Amount,Tax %|A,1,10,2,20,0|B,2,7,7,49,5", [15, 12]),
    "nothing received by its date": ("Item,Qty,Received,Receipt date|A,10,0,2026-12-01", [15, 5]),
    "abbreviations": ("PO,Item,Qty Ord,Qty Bal,Stat|1,A,40,10,OPEN|2,B,9,9,CANC", [15, 5]),
    "a receipt that is expected": ("Item,Qty,Goods Receipt,Received on|A,10,X,00.00.0000", [15, 5]),
    "numbers that do not matter": (
        "Item,Qty,Wk,Xyz,Ship to state|A,10,0,1,CA|B,7,2,0,NY",
        [15, 12],
    ),
    "a total beside each delivery's": ("PO,Item,PO qty,Xyz|1,A,10,4|1,A,10,6|1,B,7,7", [15, 12]),
    "a total on each delivery": (
        "PO,Line,Item,Total qty,Received qty|1,1,A,40,20|1,1,A,40,10|1,2,B,7,0",
        [15, 12],
    ),
}


@pytest.mark.parametrize("name", ORDERS)
def test_purchase_orders(listed, name):
    orders, positions = ORDERS[name]
    assert answers(listed(orders=orders), "position") == positions
    header, *rows = orders.split("|")
    if not any(row.startswith(",") for row in rows):
        assert answers(listed(orders="|".join([header, *rows[::-1]])), "position") == positions


@pytest.mark.parametrize(
    ("stock", "orders", "position"),
    [
        ("Item,On hand,Case size|A,5,12", "Item,Qty (cases)|A,2", 29),
        ("Item,On hand,Pack size|A,5,12", "Item,Cartons ordered,Cartons received|A,3,1", 29),
        ("Item,On hand,Units per case|A,5,12", "Item,Qty,UoM|A,2,CS", 29),
        ("Item,On hand,UoM|A,5,Units", "Item,Qty,UoM|A,2,Dozens", 29),
        ("Item,On hand,UoM|A,5,Units", "Item,Qty,UoM|A,2,Box of 12", 29),
        ("Item,On hand,UoM|A,5,kg", "Item,Qty,UoM|A,0.5,t", 505),
        ("Item,On hand|A,5", "Item,Qty,UoM,Case size|A,2,Case,12", 29),
        ("Item,On hand,UoM|A,5,Box", "Item,Qty,UoM|A,2,BX", 7),
        ("Item,EAN,On hand|A,4006381333931,5", "Barcode,Qty|4006381333931,2", 7),
        ("Item,Description,On hand|A,Blue mug,5", "Product,Qty|Blue mug,2", 7),
    ],
)
def test_an_order_in_other_units_or_names(listed, stock, orders, position):
    assert answers(listed(stock, orders), "position") == [position]


def test_money_is_no_quantity(listed):
    for files in ({"orders": "Item,Qty|A,€20"}, {"stock": "Item,On hand|A,€20|B,5"}):
        assert [bool(order) for order in listed(**files)("order_now")] == [False, True]
    assert listed(history=lines("Date,Item,Qty", "@,A,$20", "@,B,10"))("order_now")[0] is None


def test_the_tally_of_orders_adds_up_to_the_file(listed):
    said = listed(orders="Item,Qty,Status|A,10,Open|B,9,Cancelled|B,4,Closed|Z,2,Open").said
    assert "In all there are 4 lines, 25 units" in said
    for line in ("Open: 1 line, 10 units: open", "Cancelled: 1 line, 9 units: not coming"):
        assert line in said
    assert "Closed: 1 line, 4 units: received" in said and "2 units: left out" in said


STOCKS = {
    "expected": ("SKU,In stock,Expected,Committed|A,20,15,10|B,5,0,0", [25, 5]),
    "nl, planned": (
        "Code;Huidige voorraad;Geplande ontvangsten;Geplande leveringen|A;20;15;10|B;5;0;0",
        [25, 5],
    ),
    "Dynamics 365": (
        "Item,Physical inventory,Ordered in total,On order|A,20,15,6|B,5,0,0",
        [29, 5],
    ),
    "a customer's special stock": ("Material,Special Stock,Unrestricted|A,,5|A,E,50|B,,7", [5, 7]),
    "the other end of a movement": (
        "Product,Location,Quantity|A,WH/Stock,5|A,Partners/Vendors,-305|B,WH/Stock,7",
        [5, 7],
    ),
    "reserved for production": (
        "Item,Actual Qty,Reserved Qty,Reserved Qty for Production|A,15,0,10|B,15,3,0",
        [5, 12],
    ),
    "it": ("Codice;Giacenza;Impegnato;Ordinato|A;15;10;0|B;5;0;20", [5, 25]),
    "de": (
        "Artikelnr.;Gesamtbestand;Reservierter Bestand;Menge in Bestellung;Sperrbestand;"
        "Meldebestand;Bestandswert|A;30;4;10;6;20;90,00|B;5;0;0;0;20;15,00",
        [30, 5],
    ),
    "fr": ("Référence;Qté physique;Qté réservée clients;Qté en transit|A;30;4;10|B;5;0;0", [36, 5]),
    "nl": ("Artikelcode;Totale voorraad;Aantal in bestelling;Minimumvoorraad|A;30;10;9", [40]),
    "es": ("Código;Existencias totales;Uds. reservadas;Uds. en camino|A;30;4;10", [36]),
    "ERPNext": (
        "Item Code,Warehouse,UOM,Actual Qty,Planned Qty,Requested Qty,Ordered Qty,Reserved Qty,"
        "Projected Qty,Reorder Level,Reorder Qty,Shortage Qty|A,Stores,Nos,30,0,9,10,4,45,20,50,0",
        [36],
    ),
    "Business Central": (
        "No.,Description,Type,Inventory,Qty. on Purch. Order,Qty. on Sales Order,"
        "Qty. on Prod. Order,Base Unit of Measure,Blocked,Costing Method"
        "|A,Mug,Inventory,30,10,4,0,PCS,No,FIFO",
        [36],
    ),
    "SAP": (
        "Material,Plant,Storage Location,Unrestricted,Value Unrestricted,Quality Inspection,"
        "Blocked,Value BlockedStock|A,1,1,30,90,9,1,3|B,1,1,5,15,0,0,0",
        [30, 5],
    ),
    "Odoo": (
        "Internal Reference,Quantity On Hand,Forecasted Quantity,Incoming,Outgoing|A,30,36,10,4",
        [36],
    ),
    "Odoo's lots": (
        "Product,Location,Owner,Quantity|A,WH/Stock,,5|A,WH/Stock,Deco,90|A,WH/Quarantine,,70",
        [5],
    ),
    "QuickBooks": (
        "Item,Reorder Pt (Min),On Hand,On Sales Order,On PO,Sales/Week|A,9,30,4,10,8",
        [36],
    ),
    "Zoho": ("SKU,Opening Stock,Quantity In,Quantity Out,Stock On Hand|A,9,40,19,30", [30]),
    "NetSuite": (
        "Name,Type,Location On Hand,Location Committed,Location On Order,Location Reorder Point,"
        "Inactive|A,Inventory Item,30,4,10,9,No",
        [36],
    ),
    "Amazon": (
        "sku,fnsku,condition,your-price,mfn-listing-exists,mfn-fulfillable-quantity,"
        "afn-listing-exists,afn-warehouse-quantity,afn-fulfillable-quantity,"
        "afn-unsellable-quantity,afn-reserved-quantity,afn-total-quantity,per-unit-volume,"
        "afn-inbound-working-quantity,afn-inbound-shipped-quantity,afn-inbound-receiving-quantity,"
        "afn-researching-quantity,afn-reserved-future-supply,afn-future-supply-buyable"
        "|A,X1,New,9.5,No,,Yes,35,20,5,10,44,0.1,2,3,4,0,0,0"
        "|B,X2,Used,9.5,Yes,7,No,0,0,0,0,0,0.1,0,0,0,0,0,0",
        [29, 7],
    ),
    "a total beside its parts": (
        "sku,available,inbound-quantity,inbound-working,inbound-shipped,inbound-received"
        "|A,5,9,2,3,4",
        [14],
    ),
    "two parts of one size": ("sku,Available,Inbound shipped,Inbound receiving|A,5,9,9", [23]),
    "an opening stock": ("Item,Opening stock,On hand,Qty on sales orders|A,9,30,4", [26]),
    "a summary of movements": ("Item,Opening,Inbound,Outgoing,Closing stock|A,9,40,19,30", [30]),
    "a mere quantity": ("Item,Qty|A,30", [30]),
    "a SKU under any name": ("Bezeichner,Xyz,On hand|Mug,A,30|Cap,B,5", [30, 5]),
    "a value beside the units": ("Item,On hand (value),On hand (units)|A,900,30", [30]),
    "cases": ("Item,On hand (cases),Case size|A,3,12", [36]),
    "a unit in the cell": ("Item,On hand,Case size|A,3 cases,12|B,5 pcs,12", [36, 5]),
    "a row for each status": ("Item,Stock status,Qty|A,Available,5|A,Quality hold,90", [5]),
    "a warehouse for quarantine": ("Item,Warehouse,On hand|A,Quarantine,90|A,Main,5", [5]),
    "a mark for quarantine": ("Artikel;Charge;Bestand;Gesperrt|A;1;90;ja|A;2;5;nein", [5]),
    "a customer's": ("Article;Propriétaire;Stock|A;Propre;5|A;Client Dupont;90", [5]),
    "an owner who is a buyer": ("Item,Owner,On hand|A,Ann,30|B,,5", [30, 5]),
    "a total on each shelf": ("Item,Shelf,Total stock|A,R1,23|A,R2,23|B,R1,5", [23, 5]),
    "a total beside each bin's": ("Item,Bin,On hand,Xyz|A,R1,23,20|A,R2,23,3", [23]),
    "two lots of one size": ("Item,Lot,On hand|A,1,20|A,2,20", [40]),
    "lots for each supplier": ("Item,Lot,Vendor,On hand|A,1,N,20|A,1,S,20|A,2,N,3|A,2,S,3", [23]),
    "one row twice": ("Item,On hand,On order,Reserved|A,20,9,2|A,20,9,2", [27]),
    "a store's state": ("Item,State,On hand,Sync status|A,CA,30,Xy|B,NY,5,Zz", [30, 5]),
}


@pytest.mark.parametrize("name", STOCKS)
def test_stock_lists(listed, name):
    stock, positions = STOCKS[name]
    assert answers(listed(stock), "position") == positions
    header, *rows = stock.split("|")
    turned = answers(listed("|".join([header, *rows[::-1]])), "position")
    assert sorted(turned) == sorted(positions)


@pytest.mark.parametrize(
    ("header", "bought", "stopped"),
    [
        ("Artikelstatus", "aktiv", "Auslaufartikel"),
        ("Cycle", "Actif", "Fin de vie"),
        ("Situación", "Alta", "Descatalogado"),
        ("Assortiment", "", "uitlopend"),
        ("Lifecycle", "Core", "Discontinued by supplier"),
        ("Purchasing Blocked", "No", "Yes"),
        ("Blocked", "FALSE", "TRUE"),
        ("Einkauf gesperrt", "Nein", "Ja"),
        ("Disabled", "0", "1"),
        ("Maintain Stock", "1", "0"),
        ("Can be Purchased", "True", "False"),
        ("Actief", "ja", "nee"),
        ("Aktiv", "X", ""),
        ("Track inventory", "TRUE", "FALSE"),
        ("Is service", "No", "Yes"),
        ("Discontinued on", "2027-06-01", "2026-06-01"),
        ("Product Type", "Storable Product", "Service"),
        ("Art", "Bestand", "Dienstleistung"),
        ("Item type", "Inventory Part", "Non-inventory Part"),
    ],
)
def test_what_is_not_bought_gets_no_order_and_says_why(listed, header, bought, stopped):
    run = listed(f"Item,On hand,{header}|A,5,{bought}|B,-2,{stopped}")
    assert (run.status, run("order_now")[1], run("position")[1]) == (0, 0, -2), run.said
    assert run("order_now")[0] > 20 and f"'{header}'" in run("note")[1]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Category", ("Tools", "Clearance")),
        ("Type", ("Engine", "Service")),
        ("Sales Blocked", ("No", "Yes")),
        ("Stock status", ("Low stock", "Out of stock")),
        ("Status", ("Not discontinued", "Active")),
        ("Tax status", ("taxable", "none")),
        ("Published", ("yes", "no")),
        ("Purchases", ("1", "0")),
        ("Backorders allowed?", ("1", "0")),
        ("Xyz qty", ("6", "24")),
    ],
)
def test_a_column_that_does_not_matter_stays_quiet(listed, header, cells):
    run = listed(f"Item,On hand,{header}|A,5,{cells[0]}|B,5,{cells[1]}")
    assert answers(run, "order_now") == listed()("order_now")


def test_an_items_status_may_stand_on_its_first_lot_only(listed):
    assert listed("Item,Lot,On hand,Status|A,1,2,Obsolete|A,2,3,")("order_now") == [0, None]


def test_a_service_needs_no_stock_figure(listed):
    run = listed("Item,Type,On hand|A,Inventory,5|B,Service,")
    assert (run.status, run("order_now")[1], run("position")[1]) == (0, 0, None)


@pytest.mark.parametrize(
    ("columns", "cells", "least", "most"),
    [
        ("Mindestbestellmenge (Kartons),Stück pro Karton", "5,12", 60, 60),
        ("Minimum order,Pack size", "5 cases,12", 60, 60),
        ("MOQ,MOQ unit,Pack size", "5,Box,12", 60, 60),
        ("MOQ (pallets),Units per pallet", "1,400", 400, 400),
        ("Minimum Order Qty.,Order Multiple", "50,20", 60, 60),
        ("Qté mini de commande", "50", 50, 50),
        ("Minimum order", "€500", 20, 40),
        ("Minimum order $", "500", 20, 40),
        ("Min order value,MOQ", "500,50", 50, 50),
        ("Minimum de commande (€ HT)", "500", 20, 40),
    ],
)
def test_a_minimum_has_its_own_unit(listed, columns, cells, least, most):
    (order,) = answers(listed(f"Item,On hand,{columns}|A,5,{cells}"), "order_now")
    assert least <= order <= most


def test_costs_are_for_a_unit_and_in_one_currency(listed):
    run = listed("Item,On hand,Cost (per case),Case size|A,5,24,12")
    assert run("order_value") == [2 * run("order_now")[0]]
    run = listed("Item,On hand,Unit cost|A,5,€10|B,5,¥1500")
    assert run("order_now") == listed()("order_now") and run("order_value")[1] is None
    assert "in JPY" in run("note")[1]
    run = listed("Item,On hand,Unit cost (EUR),Vendor currency|A,5,10,USD|B,5,10,JPY")
    assert None not in run("order_value")


@pytest.mark.parametrize(
    ("more", "chosen"),
    [
        ("Status|Discontinued|Active", "South"),
        ("Unit cost|3|2", "South"),
        ("Preferred|no|yes", "South"),
        ("Lead time|2|2", "North"),
    ],
)
def test_one_supplier_gets_the_order_in_any_order_of_rows(listed, more, chosen):
    header, north, south = more.split("|")
    rows = [f"A,North,5,{north}", f"A,South,5,{south}"]
    for order in (rows, rows[::-1]):
        run = listed("|".join([f"Item,Supplier,On hand,{header}", *order]), "Item,Qty|A,4")
        (line,) = (row for row in run.rows if row["order_now"])
        assert (line["Supplier"], float(line["position"])) == (chosen, 9)


def test_a_lot_counts_as_far_as_it_sells(listed):
    lots = "Item,Expiry,On hand,Reserved|A,2026-12-27,100,20|A,2027-01-03,4,0|B,2027-02-14,200,0"
    run = listed(lots)
    assert answers(run, "position") == pytest.approx([14, 80], abs=2)
    assert run("order_now")[2] == 0 and "will expire" in run("attention")[2]
    assert re.search(r"About (69|70|71) units will expire", run("note")[0])


def test_an_item_that_never_sold(listed):
    run = listed(f"{STOCK}|C,40|D,0|E,-3")
    assert (run.status, run("order_now")[2:]) == (0, [0, 0, 3])
    assert run("attention")[2:4] == ["dead stock", None]
    assert run("order_now")[:2] == listed()("order_now")
    unlike = listed("Item,On hand|A,5|b.,5|C,5")
    assert unlike.status == 1 and "which has 'B'" in unlike("note")[1]


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Datum;Artikel;Menge;Rechnungsstatus", ["@;A;10;bezahlt", "@;A;50;Entwurf"]),
        ("Date,Item,Qty,Xyz", ["@,A,10,Paid", "@,A,50,Void", "@,A,7,Draft"]),
        ("Date,Item,Qty,Is void", ["@,A,10,no", "@,A,50,yes"]),
        ("Date,Item,Qty,Serve", ["@,A,4,Draft", "@,A,6,Bottle"]),
        ("Date,Item,Qty,UOM,Conversion Factor", ["@,A,1,Box,6", "@,A,4,Nos,1"]),
        ("Date,Item,Quantity,Unit of Measure Code,Quantity (Base)", ["@,A,2,BOX,10"]),
        ("Date,Item,Qty,UoM", ["@,A,0.5,Dozen", "@,A,4,Each"]),
        ("Date,Item,Qty,UOM,Stock Qty", ["@,A,1,Box,6", "@,A,4,Nos,4"]),
        ("Date,Item,Qty (cases)", ["@,A,2"]),
        ("Buchungsdatum;Postenart;Artikelnr.;Menge;Einheitencode", ["@;Verkauf;A;-10;KARTON"]),
        ("Date,Channel,Xyz,Qty", ["@,Web,A,10"]),
        ("Date,Product name,Barcode,Qty", ["@,Mug,4006381333931,10"]),
    ],
)
def test_sales(listed, header, rows):
    run = listed("Item,EAN,On hand,Case size|A,4006381333931,5,5", history=lines(header, *rows))
    assert answers(run, "forecast") == [pytest.approx(30, abs=2)]


def test_customers_orders_are_covered_once_and_when_due(listed):
    history = lines("Date,Item,Qty", "@,A,10", "@,B,10")
    history += "|2026-12-28,A,30|2027-03-01,A,500|2026-12-29,C,8"
    run = listed("Item,On hand,Reserved|A,50,20|B,5,0|C,0,0", history=history)
    assert (run("position"), run("order_now")[2]) == ([20, 5, -8], 8)
    assert "500 units are promised for so late" in run("note")[0]
    assert "3 lines, 538 units: customers' orders" in run.said


def test_periods_ahead_are_no_history(listed):
    header, *rows = SALES.split("|")
    ahead = "|".join([f"{header},2026-12-21,2026-12-28", *(f"{row},0,900" for row in rows)])
    assert listed(history=ahead)("order_now") == listed()("order_now")
    months = (f"{dt.date(2026, month, 1) - dt.timedelta(1)},A,40" for month in range(2, 13))
    totals = "|".join(["Date,Item,Qty", *months, "2026-12-31,A,25"])
    assert listed("Item,On hand|A,5", history=totals)("position") == [5]


def test_a_store_by_another_name_is_not_taken_to_sell_nothing(listed):
    history = lines("Date,Item,Store,Qty", "@,A,N,10", "@,A,E,10", "@,A,Second,10")
    run = listed("Item,Store,On hand|A,N,5|A,E,5|A,Shop 2,0", history=history)
    assert run("order_now")[2] is None and "no such location" in run("note")[2]


def test_an_earlier_list_gives_the_same_orders(listed, tmp_path):
    first = listed("Item,Supplier,On hand,Pack size|A,N,5,6|A,S,5,6|B,N,5,1")
    assert (
        listed((tmp_path / "out.csv").read_text("utf-8-sig").replace("\n", "|")).rows == first.rows
    )


def test_an_order_for_a_substitute_is_not_for_the_item(listed):
    assert listed("Item,Substitute,On hand|A,Z,5|B,Y,5", "Item,Qty|Z,7")("position") == [5, 5]


def test_a_total_does_not_say_how_much_expires(listed):
    run = listed("Item,Expiry,Total stock|A,2026-12-23,50|A,2028-01-01,50")
    assert run.status == 1 and "only the total" in run.said


def test_an_order_for_a_like_location_stops_a_second_order(listed):
    history = lines("Date,Item,Store,Qty", "@,A,North,10", "@,A,South,10")
    stock = "Item,Store,On hand|A,North,5|A,South,5"
    run = listed(stock, "Item,Store,Qty|A,South.,20", history)
    assert [bool(order) for order in run("order_now")] == [True, False]
    assert "'A at South.', which may be this item" in run.said
    assert listed(stock, "Item,Deliver to,Qty|A,South,20", history)("position") == [5, 25]


ASKING = {
    "an order's status": {"orders": "Item,Qty,Status|A,10,Z1|B,9,Z2"},
    "a status beside known ones": {"orders": "Item,Qty,Status|A,10,On hold|B,9,Open"},
    "a part that has come": {"orders": "Item,Qty,Status|A,10,Partially received|B,9,Open"},
    "a quantity in other words": {"orders": "Item,Qty,Toimitettu|A,10,4|B,9,0"},
    "a tick on a late line": {"orders": "Item,Qty,Due,In?|A,10,2026-12-18,x|B,9,@,"},
    "a receipt's number": {"orders": "Item,Qty,Due,GRN No|A,10,2026-12-18,G-1|B,9,@,"},
    "a note": {"orders": "Item,Qty,Notes|A,10,cancelled by supplier|B,9,chased"},
    "a date in words": {"orders": "Item,Qty,Termin|A,10,Ende März"},
    "what adds up to a projection": {"stock": "Item,On hand,Tulossa,Future stock|A,5,9,14|B,6,3,9"},
    "a mark in other words": {"orders": "Item,Qty,Closed short|A,10,yes|B,9,no"},
    "a balance": {"orders": "Item,Ordered,Balance|A,40,10"},
    "a share that has come": {"orders": "Item,Qty,% Received|A,40,75|B,9,0"},
    "a line's number under Item": {"orders": "PO,Item,Material,Qty|1,10,A,20|1,10,A,20"},
    "a customer's lot": {"stock": "Item,Lot,Customer,On hand|A,1,Acme,90|A,2,,5"},
    "sales in boxes": {"history": lines("Date,Item,Qty,UOM,Stock UOM", "@,A,1,Box,Nos")},
    "no quantity": {"orders": "Item,Määrä|A,10"},
    "a line's quantity twice": {"orders": "PO,Line,Item,Qty|1,1,A,40|1,1,A,40"},
    "boxes of no size": {"orders": "Item,Qty (boxes)|A,2"},
    "boxes beside a pack size": {
        "stock": "Item,On hand,Pack size|A,5,6",
        "orders": "Item,Qty,UoM|A,2,Box",
    },
    "orders without SKUs": {"orders": "SKU,Item name,Qty|,A,10|B,B,1"},
    "orders for strangers": {"orders": "Item,Qty|X,1|Y,1|Z,1"},
    "an item's status": {"stock": "Item,On hand,Status|A,5,Z9|B,5,Active"},
    "whose orders": {"stock": "Item,On hand,Open orders|A,5,20|B,5,0"},
    "another quantity": {"stock": "Item,On hand,Qty på väg|A,5,20|B,5,0"},
    "no stock": {"stock": "Item,Lagersaldo nu,Weight|A,5,1|B,5,1"},
    "cases of no size": {"stock": "Item,On hand (cases)|A,5"},
    "a minimum of no size": {"stock": "Item,On hand,MOQ (pallets),Case size|A,5,1,12"},
    "rows that may be bins": {"stock": "Item,Hylla,On hand|A,R1,5|A,R2,5"},
    "suppliers with their own stock": {"stock": "Item,Supplier,On hand|A,N,5|A,S,7"},
    "owners": {"stock": "Item,Lot,Owner,On hand|A,1,Acme,5|A,2,Deco,90"},
    "sales without SKUs": {"history": lines("Date,SKU,Item name,Qty", "@,,A,10", "@,B,B,1")},
}


@pytest.mark.parametrize("name", ASKING)
def test_it_asks_when_it_matters_and_each_flag_that_it_advises_works(listed, name):
    asked = listed(**ASKING[name])
    assert asked.status == 2 or not any(r["order_now"] for r in asked.rows if r["Item"] == "A")
    assert advised(asked), asked.said
    for flags in advised(asked):
        run = listed(**ASKING[name], flags=flags)
        if run.status:  # each of two unknown words needs its own answer
            assert flags[0] in ("--active", "--inactive"), run.said
            run = listed(**ASKING[name], flags=[*flags, *advised(run)[0]])
        assert run.status == 0 and run("order_now")[0] is not None, (flags, run.said)


def test_python_takes_the_answers_as_keywords():
    sales = {"week": WEEKS, "A": [10] * 12}
    stock = {"sku": ["A"], "on_hand": [5], "Open orders": [70]}
    orders = {"sku": ["A", "A"], "qty": [20, 9], "status": [30, 90]}
    asked = {"history": sales, "open_orders": orders, "lead_time": 2, "fill_rate": 0.95}
    assert "ignore=['Open orders']" in sb.order_list(stock, **asked).refused[0]
    result = sb.order_list(stock, **asked, ignore="Open orders", active=30, inactive="90,99")
    assert list(result["position"]) == [25]


@pytest.mark.parametrize("minimum", ["500 kr", "500 zł", "Kč 500", "500 EUR"])
def test_a_minimum_in_any_currency_is_no_number_of_units(listed, minimum):
    run = listed(f"Item,On hand,Min order|A,5,{minimum}|B,5,60")
    assert answers(run, "order_now")[0] < 40 and answers(run, "order_now")[1] == 60


@pytest.mark.parametrize(
    ("columns", "cells"), [("Cost,Price unit", "200,100"), ("Case cost,Case size", "24,12")]
)
def test_a_cost_for_many_units_is_divided(listed, columns, cells):
    run = listed(f"Item,On hand,{columns}|A,5,{cells}|B,5,2,1")
    assert answers(run, "order_value") == [2 * units for units in answers(run, "order_now")]


def test_a_purchase_unit_that_names_its_size_is_the_pack(listed):
    run = listed("Item,On hand,Purchase UoM|A,5,Box of 50|B,5,Dozens")
    assert answers(run, "order_now")[0] == 50 and answers(run, "order_now")[1] % 12 == 0


def test_an_inactive_supplier_is_passed_over(listed):
    rows = "A,Acme,Active,3,5|A,Bolt,Inactive,2,5|B,Acme,Active,2,5"
    run = listed(f"Item,Supplier,Supplier status,Cost,On hand|{rows}")
    assert [row["Supplier"] for row in run.rows if row["order_now"]] == ["Acme", "Acme"]


def test_an_order_under_a_parents_name_is_a_near_match(listed):
    run = listed(orders="Item,Qty|Tools : A,20|B,3")
    assert run("order_now")[0] is None and "'Tools : A', which may be this item" in run.said


@pytest.mark.parametrize(
    "lines",
    [
        "Référence,from,to,uplift|A,@",
        "Promoted item,from,to,uplift|A,@",
        "Barcode,from,to,uplift|4006381333931,@",
        "Category,from,to,uplift|tools,@",
        "sku,from,to,uplift,Status|A,@,Active|B,@,Cancelled",
        "sku,from,to,uplift,Active|A,@,Yes|B,@,No",
    ],
)
def test_a_promotion_lifts_only_what_it_is_for(listed, lines):
    stock = "Item,On hand,Barcode,Category|A,5,4006381333931,Tools|B,5,4006381333948,Books"
    run = listed(stock, flags=["--promotions", lines.replace("@", "2026-12-21,2027-01-31,100%")])
    assert answers(run, "forecast") == pytest.approx([60, 30], rel=0.1)


def test_a_date_that_lost_its_format_still_heads_a_period(listed):
    serial = (WEEKS[-1] - dt.date(1899, 12, 30)).days
    assert listed(history=SALES.replace(str(WEEKS[-1]), str(serial))).rows == listed().rows


def test_reorder_no_stops_an_item_unless_it_follows_from_a_reorder_point(listed):
    assert answers(listed("Item,Stock,Reorder?|A,5,no|B,5,yes"), "order_now")[0] == 0
    worked_out = "Item,Stock,Reorder point,Reorder?|A,5,2,no|B,5,8,yes"
    assert answers(listed(worked_out), "order_now")[0] > 20


def test_a_sell_out_under_a_near_name_is_not_dropped(listed):
    run = listed(flags=["--in-stock", f"Item,Week,In stock|a.,{WEEKS[3]},no|B,{WEEKS[4]},no"])
    assert run("order_now")[0] is None and "has 'a.', which may be this item" in run.said


def test_a_name_with_another_kind_of_space_is_not_taken_for_unsold(listed):
    sales = lines("Date,Item,Store,Qty", "@,A b,North,10", "@,A b,South,10", "@,C,South,10")
    run = listed("Item,Store,On hand|A\xa0b,North,5|A b,South,5|C,South,5", history=sales)
    assert run("order_now")[0] is None and "spell them alike" in run.said
