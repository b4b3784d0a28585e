"""Made-up bills of materials, in the shapes of ERPs. In each, a set takes two cups."""

import pytest

from tests.cases.test_exports import USUAL, WEEKS

SALES = f"Item,{','.join(map(str, WEEKS))}|SET{',10,9,11' * 4}"
STOCK = "Item,On hand,Unit,Status|SET,0,pcs,Active|Cup,0,pcs,Active|Tea,0,kg,Active"


@pytest.fixture
def listed(command):
    def listed(kits, stock=STOCK, history=SALES, flags=()):
        return command("replenish", stock, "--history", history, *USUAL, "--kits", kits, *flags)

    return listed


@pytest.mark.parametrize(
    "kits",
    [
        "kit,component,quantity,unit|SET,Cup,2,pcs|SET,Tea,1000,g",
        "Material,Base qty,Item,Component,Component qty|SET,50,10,Cup,100|SET,50,20,Tea,50",
        "ID,Item,Quantity,Item Code (Items),Qty (Items)|B1,SET,5,Cup,10|,,,Tea,5",
        "Product,Quantity,BoM Lines/Component,BoM Lines/Quantity|[SET] S,1,[Cup] C,2|,,[Tea] T,1",
        "Parent Item No.,Type,No.,Quantity per|SET,Item,Cup,2|SET,Item,Tea,1|SET,Resource,Saw,5",
        "kit,status,component,quantity|SET,Obsolete,Cup,3|SET,Active,Cup,2|SET,Active,Tea,1",
        "Item,Is Default,Component,Qty|SET,0,Cup,3|SET,1,Cup,2|SET,1,Tea,1",
        "kit,component,quantity,Scrap %|SET,Cup,1.6,25|SET,Tea,1,0",
    ],
)
def test_a_bill_gives_the_units_for_one_kit(listed, kits):
    run = listed(kits)
    assert run.status == 0, run.said
    assert run("forecast")[1:] == pytest.approx([60, 30], rel=0.05)


def test_several_bills_for_one_kit_are_added_up_only_when_asked(listed):
    kits = "kit,Plant,component,quantity|SET,1000,Cup,2|SET,2000,Cup,2"
    asked = listed(kits)
    assert asked("order_now")[1] is None and "add --ignore Plant" in asked.said
    assert listed(kits, flags=["--ignore", "Plant"])("forecast")[1] == pytest.approx(120, rel=0.05)


def test_a_unit_that_cannot_be_converted_is_refused(listed):
    run = listed("kit,component,quantity,unit|SET,Tea,2,l")
    assert run("order_now")[2] is None and "counts in l, but is stocked in kg" in run.said


def test_a_discontinued_kit_buys_no_components(listed):
    stock = "Item,On hand,Status|SET,0,Discontinued|Cup,0,Active"
    assert listed("kit,component,quantity|SET,Cup,2", stock)("order_now") == [0, 0]


def test_goods_in_transit_are_not_transferred(command):
    sales = f"Item,Location,{','.join(map(str, WEEKS))}|A,South{',10,9,11' * 4}"
    stock = "Item,Location,On hand|A,Goods In Transit,200|A,South,5"
    run = command("replenish", stock, "--history", sales, *USUAL, "--transfers")
    assert run("order_now")[1] > 20 and not any(run("transfer_in"))
