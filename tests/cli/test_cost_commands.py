import csv
import shutil
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import stockbound as sb
from stockbound.cli.main import main

PHARMACY = "pharmacy.csv --history pharmacy-weekly.csv"
NEW = "sku,like,d_min,d_mode,d_max,distribution\n"
FLAGS = "--lt-min 1 --lt-mode 2 --lt-max 4 --holding 2 --ordering 50 --shortage 9"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command among the examples, with ``table`` as in.csv; gives its status and words."""
    shutil.copytree(Path(__file__).parents[2] / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(command, table=""):
        Path("in.csv").write_text(table)
        return main(command.split()), "".join(capsys.readouterr())

    return run


def column(name):
    return [
        row[name] for row in csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines())
    ]


def numbers(name):
    return [float(cell) if cell else None for cell in column(name)]


@pytest.mark.parametrize(
    "command",
    [
        "qr qr.csv",
        "newsvendor newsvendor.csv",
        "periodic-review periodic-review.csv",
        "budget budget.csv --budget 10000",
        "new-product new-products.csv --periods-per-year 52",
    ],
)
def test_each_example_runs_and_a_second_run_replaces_the_results(run, command):
    assert run(f"{command} -o first.csv")[0] == 0
    name, _, *flags = command.split()
    assert run(" ".join([name, "first.csv", *flags, "-o", "out.csv"]))[0] == 0
    assert Path("out.csv").read_text() == Path("first.csv").read_text()


def test_qr_refuses_bad_rows_alone_and_says_where_there_is_no_interior_optimum(run):
    table = "Item,Average,Std dev,Annual demand,Holding cost,Penalty\n"
    table += "".join(
        f"{sku},108.33333,43.30127,1300,{holding},{penalty}\n"
        for sku, holding, penalty in (
            ("a", 0.225, 7.5),
            ("b", -1, 1),
            ("c", 1, 0.01),
            ("d", "x", 1),
        )
    )
    status, text = run("qr in.csv --ordering 8 -o out.csv", table)
    assert status == 1 and "Row 3 (b): The holding cost must be above 0; it is -1." in text
    assert numbers("reorder_point") == approx([296.305, None, 0, None], abs=1e-3)
    assert numbers("normal_cost")[0] == approx(95.451, abs=1e-3)
    assert "boundary answer" in column("note")[2]


def test_a_missing_cost_stops_the_command_and_names_the_flag(run):
    status, text = run("qr in.csv --holding 1", "sku,high,yearly_demand,shortage\na,5,100,3\n")
    assert status == 2 and "no column for ordering" in text and "--ordering" in text


def test_newsvendor_rows_may_mix_both_ways_to_give_costs(run):
    table = "sku,mean,sd,overage,underage,price,cost,salvage\n"
    table += "a,100,30,1,9,,,\nb,100,30,,,12,3,\nc,100,30,,,12,3,4\n"
    status, text = run("newsvendor in.csv --salvage 2 -o out.csv", table)
    assert status == 1 and "salvage value, 4, is above the cost, 3" in text
    assert numbers("quantity") == approx([140, 140, None])
    assert numbers("worst_profit") == approx([None, 810, None])


def test_periodic_review_says_when_it_drops_the_mode(run):
    table = "sku,mean,sd,mode,overage,underage\na,100,30,90,1,9\n"
    assert run("periodic-review in.csv --review 1 --lead-time 3 -o out.csv", table)[0] == 0
    assert numbers("order_up_to") == approx([480]) and "mode is not used" in column("note")[0]


def test_a_budget_workbook_has_the_plan_and_its_chart(run):
    status, text = run("budget budget.csv --budget 10000 -o out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    header, *rows = book["Budget"].values
    assert status == 0 and "Spent 9,999.80 of 10,000.00" in text
    assert sum(row[header.index("investment")] for row in rows) == approx(9999.8)
    assert len(book["Budget and service"]._charts) == 1


def test_an_impossible_budget_writes_nothing(run):
    status, text = run("budget budget.csv --budget 100 -o out.csv")
    assert status == 2 and "at least 3,570.00" in text and not Path("out.csv").exists()


def test_a_budget_table_of_only_bad_rows(run):
    status, text = run("budget in.csv --budget 9 -o out.xlsx", "sku,high,unit_cost\na,5,-1\n")
    assert status == 1 and "unit cost must be above 0" in text


def test_the_pharmacy_example_compares_the_three_methods(run):
    status, text = run(f"new-product {PHARMACY}")
    assert status == 0 and "12,794.23" in text and "0.753" in text  # Tables 5 and 6
    run(f"new-product {PHARMACY} -o out.csv")
    assert column("basis") == ["estimates", "gamma fit", "gamma fit"]
    assert numbers("yearly_cost") == approx([251_730, 211_781, 201_337], rel=1e-3)


def test_the_papers_route_reports_kl_and_draws_its_fits(run):
    assert run(f"new-product {PHARMACY} --method paper --seed 3 -o out.xlsx")[0] == 0
    book = openpyxl.load_workbook("out.xlsx")
    header, first, *_ = book["New products"].values
    expected = sb.simulate_lead_time_demand((0, 10_000, 45_000), (1, 2, 4), seed=3)
    assert first[header.index("kl_mte")] == approx(expected.kl_mte)
    charted = [sheet.title for sheet in book if sheet._charts]
    assert charted == ["PP plot 1", "PP plot 2", "Density 1"]


def test_new_product_rows_are_refused_alone(run):
    table = NEW + "a,,9,5,3,\nb,aspirin,,,,\nc,losartan_potassium,,,,beta\nd,,1,2,3,\n"
    table += "e,acetylsalicylic_acid,1,2,3,Inverse Gaussian\n"
    command = f"new-product in.csv --history pharmacy-weekly.csv {FLAGS} --periods-per-year 12"
    assert run(f"{command} -o out.csv", table)[0] == 1
    assert [level is not None for level in numbers("reorder_point")] == [0, 0, 0, 1, 1]
    notes = column("note")
    assert "min demand, 9, is above its max, 3" in notes[0]
    assert "no product aspirin" in notes[1] and "it is 'beta'" in notes[2]
    for doubt in ("KS test rejects", "estimates are not used", "history is by week"):
        assert doubt in notes[4]


def test_a_similar_product_needs_its_history(run):
    status, text = run(f"new-product in.csv {FLAGS} --periods-per-year 52", NEW + "a,b,,,,\n")
    assert status == 1 and "add --history" in text


def test_periods_per_year_is_never_assumed(run):
    status, text = run("new-product new-products.csv")
    assert status == 2 and "--periods-per-year" in text
