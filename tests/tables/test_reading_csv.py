import csv
import io
import random

import pytest

from stockbound import FileError, InputError, StockboundError, limits
from tests.tables.making import printed, read, read_text, refusal, skus, values


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("utf-8", ["Größe", "日本"]),
        ("utf-8-sig", ["Größe", "日本"]),
        ("utf-16", ["Größe", "日本"]),
        ("utf-16-be", ["Größe", "x"]),
        ("cp1252", ["Größe", "Crème €"]),
        ("cp1251", ["Подшипник шариковый", "Гайка стальная оцинкованная"]),
        ("cp1250", ["Śruba stalowa mała", "Łożysko kulkowe duże"]),
        ("cp932", ["六角ボルトとナット", "ステンレスのねじ"]),
    ],
)
def test_encodings(tmp_path, encoding, names):
    table = read_text(tmp_path, f"sku,high\n{names[0]},5\n{names[1]},6\n", encoding)
    assert (skus(table), values(table, "high")) == (names, [5, 6])
    assert any("--encoding" in notice for notice in printed(table.notices)) == encoding.startswith(
        "cp"
    )


def test_a_given_encoding_is_used(tmp_path):
    assert skus(read_text(tmp_path, "sku,high\nčaj,5", "cp1250")) == ["èaj"]
    assert skus(read(tmp_path / "in.csv", encoding="windows-1250")) == ["čaj"]
    with pytest.raises(InputError, match="no encoding 'klingon'"):
        read(tmp_path / "in.csv", encoding="klingon")
    with pytest.raises(FileError, match="not valid utf-8"):
        read(tmp_path / "in.csv", encoding="utf-8")


def test_one_stray_byte_does_not_garble_the_rest(tmp_path):
    (tmp_path / "in.csv").write_bytes("sku,high\nGröße,5\n".encode() + b"Caf\xe9,6\n")
    assert skus(read(tmp_path / "in.csv")) == ["Größe", "Café"]


@pytest.mark.parametrize(
    "text",
    [
        "sku;high;mean\nA;1.250;2,5\n",
        "sep=;\nsku;high;mean\nA;1250;2,5\n",
        "sep=|\nsku|high|mean\nA|1250|2.5\n",
        'sku,high,mean\rA,"1,250",2.5\r',
        "sku\thigh\tmean\r\nA\t1 250\t2,5\r\n",
        "sku, high, mean,\nA, 1250, 2.5,\n\x1a",
        "sku;high, units;mean, units\nA;1250,0;2,5\n",
        "Stock, by item\nPlant:;North\n\nsku;high;mean\nA;1250;2.5\n",
        'sku,high,mean\n"=""A""",1250,2.5',
    ],
)
def test_separators_and_decimal_marks(tmp_path, text):
    table = read_text(tmp_path, text)
    assert (skus(table), values(table, "high"), values(table, "mean")) == (["A"], [1250], [2.5])


def test_the_separator_settles_what_it_can(tmp_path):
    assert values(read_text(tmp_path, "sku,high\nA,1.250"), "high") == [1.25]
    assert values(read_text(tmp_path, 'sku,high,bins\nA,1.250,"1,5"'), "high") == [1.25]
    assert values(read_text(tmp_path, "sku;high\nA;1,250"), "high") == [1.25]
    table = read_text(tmp_path, 'sku,high\nA,"1,250"')
    assert values(table, "high") == [1250]
    assert "--decimal comma" in printed(table.notices)[0]


@pytest.mark.parametrize("text", ["sku;high\n10.5;1.250", "sku\thigh\nA\t1.250"])
def test_a_true_ambiguity_names_the_flag_that_settles_it(tmp_path, text):
    with refusal(r"may be 1\.25 or 1250.*--decimal"):
        values(read_text(tmp_path, text), "high")
    assert values(read_text(tmp_path, text, decimal=","), "high") == [1250]


def test_a_line_with_an_unquoted_comma_is_refused_not_shifted(tmp_path):
    table = read_text(tmp_path, "sku,high,mean\nA,50,25\nB,1,250,25\nC,50,25")
    assert list(table.refusals.reasons()) == [1]


def test_a_line_cut_short_gets_a_note(tmp_path):
    table = read_text(tmp_path, "sku,high,mean\nA,50,25\nB,50,25\nC,5")
    assert "fewer cells" in table.notes()[2]


def test_stray_quotes(tmp_path):
    assert skus(read_text(tmp_path, 'sku,high\n12" pipe,5\n"Big" one,6')) == ['12" pipe', "Big one"]
    with pytest.raises(FileError, match="row 3 has a quote"):
        read_text(tmp_path, 'sku,high\nA,4\n"B,5\nC,6\n')


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (b"", "is empty"),
        (b"sku,high\n", "no rows under its header"),
        (bytes(range(256)) * 20, "not a CSV file or a workbook"),
        (b"\0" * 5000, "not a CSV file or a workbook"),
        (b"<html><table>", "web page"),
    ],
    ids=["empty", "header", "binary", "zeros", "html"],
)
def test_what_is_not_a_table(tmp_path, contents, message):
    (tmp_path / "in.csv").write_bytes(contents)
    with refusal(message, StockboundError):
        read(tmp_path / "in.csv")


def test_what_is_not_a_file(tmp_path):
    with pytest.raises(FileError, match="no such file"):
        read(tmp_path / "missing.csv")
    with pytest.raises(FileError, match="is a folder"):
        read(tmp_path)


@pytest.mark.parametrize("limit", ["ROWS", "COLUMNS", "CELLS", "CSV_BYTES"])
def test_limits(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(FileError, match="limit"):
        read_text(tmp_path, "sku,high,mean\nA,1,1\nB,2,1\n")


def test_an_endless_line(tmp_path):
    with pytest.raises(FileError, match="A line of"):
        read_text(tmp_path, "a," * 5_000_000)


def test_rows_keep_their_values_across_batches(tmp_path):
    rows = "".join(f"S{i % 110_000},{i},{i % 7}\n" for i in range(120_000))
    table = read_text(tmp_path, "sku,high,mean\n" + rows)
    assert values(table, "high") == list(range(120_000))
    assert table.table.column("sku").labels()[0].tolist() == [i % 110_000 for i in range(120_000)]


def test_any_table_in_any_dialect_with_any_clutter_is_read_back(tmp_path):
    rng = random.Random(4)
    for _ in range(200):
        separator, mark = rng.choice([",.", ";,", ";.", "\t.", "\t,"])
        count = rng.randint(2, 8)
        names = [f"{i}{''.join(rng.choices('aé0 ,;-', k=5))}z" for i in range(count)]
        highs = [round(rng.uniform(100, 9000), rng.randint(0, 2)) for _ in names]
        means = [0.5] + [rng.choice([None, round(rng.uniform(0, 99), 3)]) for _ in names[1:]]

        def spelled(number, mark=mark):
            return "" if number is None else repr(number).replace(".", mark)

        rows = [
            [n, spelled(h), 'a "b"\nc', spelled(m)]
            for n, h, m in zip(names, highs, means, strict=True)
        ]
        if rng.random() < 0.5:
            rows.append([rng.choice(["Total", "GRAND TOTAL:"]), spelled(sum(highs)), "", ""])
        rows.insert(rng.randrange(len(rows)), [""] * rng.choice([0, 4]))
        rows.insert(
            0, [rng.choice(["Item", " SKU "]), rng.choice(["Max (units)", "HIGH"]), "x", "Avg"]
        )
        rows[:0] = rng.choice([[], [["Stock report"], []], [["Product:", "all", "", ""]]])
        margin = [""] * rng.randint(0, 1)
        text = io.StringIO()
        quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        writer = csv.writer(text, delimiter=separator, quoting=quoting)
        writer.writerows(margin + row for row in rows)
        spelling = text.getvalue().replace("\r\n", rng.choice(["\r\n", "\n", "\r"]))
        table = read_text(
            tmp_path, spelling, rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        )
        assert (skus(table), values(table, "high"), values(table, "mean")) == (names, highs, means)
        assert not table.refusals.mask.any()


def test_noise_is_read_or_refused_but_never_crashes(tmp_path):
    rng = random.Random(5)
    pieces = [*'"",,;;\t\n\n\r0123.%=\' -', "sku", "high", "Total", "é", "\0", "sep=;"]
    outcomes = set()
    for _ in range(600):
        try:
            table = read_text(tmp_path, "".join(rng.choices(pieces, k=rng.randint(1, 50))))
            outcomes.add(len(table.numbers("high")) == len(table))
        except StockboundError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
