import numpy as np
import pytest
from openpyxl import Workbook

from porosity import InputError, _limits
from porosity.tables.headers import parse_header
from porosity.tables.sheet import read_sheet

TABLE = "No,Size [µm],Remark\n1,103.5,a\n2,1250,b\n3,0.25,c\n"
SIZES = [103.5, 1250, 0.25]


@pytest.fixture
def sheet_of(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "table.csv").write_bytes(text.encode(encoding))
        return read_sheet(tmp_path / "table.csv", lambda header: header.key == "size")

    return read


def sizes(sheet):
    return sheet.numbers(sheet.require("size")).tolist()


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850"]
)
def test_encodings(encoding, sheet_of):
    sheet = sheet_of(TABLE.replace("\n", "\r\n"), encoding)
    assert (sizes(sheet), sheet.require("size").unit) == (SIZES, "um")


@pytest.mark.parametrize(
    "text",
    [
        TABLE.replace(",", "\t"),
        TABLE.replace(",", ";").replace(".", ","),
        TABLE.replace(",", " | "),
        TABLE.replace(",", ",\t"),
        TABLE.replace(",", "    "),
        TABLE.replace("\n", ",,\r"),
        TABLE.replace("\n", "\n,,\n\n"),
        "sep=;\n" + TABLE.replace(",", ";"),
        "Pores of bar 7, batch 3\nOperator,Smith\nVoxel,0.007\n\n" + TABLE,
        "Total size,Count,Mean size,Ratio\n9,3,3,0.1\n\n" + TABLE,
        TABLE.replace(" [µm],Remark", ",Remark\n-,µm,"),
        TABLE.replace(" [µm],Remark", ",Remark\n[-],[µm],[-]"),
        TABLE + "Mean,451.25,\n\nExported on Monday\n",
        TABLE.replace("2,1250", "# checked\nNo,Size [µm],Remark\n2,1250"),
        'No,Size [µm],Remark\n1,"103,5","a,\nb"\n2,"1.250,0",b\n3,"2,5E-1",c',
        "No;Size;Remark\n1;103,5 µm\n2;1\u00a0250 µm\n3;+,25 µm\n",
        "Size, µm\n103,5\n1250\n0,25\n",
        "SIZE_UM;\n103.5;\n1'250;\n0.25;\n",
    ],
)
def test_layouts_and_spellings(text, sheet_of):
    sheet = sheet_of(text)
    assert (sizes(sheet), sheet.require("size").unit) == (SIZES, "um")


@pytest.mark.parametrize(
    ("text", "key", "unit"),
    [
        ("Volume [µm³]", "volume", "um3"),
        ("VOLUME_MM3", "volume", "mm3"),
        ("Volume3d (mm^3)", "volume3d", "mm3"),
        ("Fläche in mm²", "flaeche", "mm2"),
        ("√area / μm", "sqrtarea", "um"),
        ("sqrt(area)", "sqrtarea", None),
        ("sqrtAreaUm", "sqrtarea", "um"),
        ("Projected area (xy-plane)", "projectedareaxyplane", None),
        ("Stress S [Mpa]", "stresss", "mpa"),
        ("stress N/mm2", "stress", "n/mm2"),
        ("Centroid.X", "centroidx", None),
    ],
)
def test_headers(text, key, unit):
    header = parse_header(text)
    assert (header.key, header.unit) == (key, unit)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('n,size\n1,"1,250"\n', "'1,250' in row 2 may have a decimal mark or a thousands"),
        ("n;size\n1;850\n2;1.250\n", "'1.250' in row 3 may have"),
        ("n;size\n1;1.5\n2;2,5\n", "different decimal marks"),
        ("n,size\n1,2.5\n\n2,2,5\n", "Row 4 .* more cells"),
        ("size\nabc\n2.5\n", "'abc' in row 2 is not a number"),
        ("n,size\n1,2.5\n2,\n", "empty cell in row 3"),
        ("n,size\n1,2.5\n2\n", "empty cell in row 3"),
        ("n,size\n1,inf\n", "not finite"),
        ("n,size\n1,1_000\n", "not a number"),
        ("n,size [mm]\n1,5 µm\n", "not in mm"),
        ("n,size [mm]\n-,µm\n1,5\n", "two units"),
        ("size,Size\n1,2\n", None),
        ('n,size\n1,"2.5\n2,3.5\n', "quote"),
        ("1,2.5\n2,3.5\n", "no header"),
        ("\n", "empty"),
    ],
)
def test_what_is_doubtful_is_refused(text, message, sheet_of):
    with pytest.raises(InputError, match=message):
        sheet = sheet_of(text)
        sheet.numbers(sheet.require("SIZE"))


@pytest.mark.parametrize(
    ("text", "expected", "told"),
    [
        ("n,size\n1,1.250\n", [1.25], False),
        ("n;size\n1;1,250\n2;0,5\n", [1.25, 0.5], False),
        ("n;size\n1;1,250\n", [1.25], True),
        ("n;size\n1;1.250\n2;0,5\n", [1250, 0.5], True),
        ("n;size\n0,5;1.250\n", [1250], True),
        ('n,size\n1,"1,250"\n2,"10,000,000"\n', [1250, 1e7], True),
    ],
)
def test_a_mark_with_two_readings_is_proven_or_told(text, expected, told, sheet_of):
    sheet = sheet_of(text)
    assert (sizes(sheet), bool(sheet.warnings)) == (expected, told)


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ",")])
def test_long_tables_read_like_short_ones(separator, mark, sheet_of):
    values = np.random.default_rng(0).lognormal(4, 1, 900).tolist()
    rows = [f"{n}{separator}{value!r}".replace(".", mark) for n, value in enumerate(values)]
    head = f"Title\nn{separator}size\n"
    assert sizes(sheet_of(head + "\n".join([*rows[:700], "", *rows[700:]]))) == values
    with pytest.raises(InputError, match="'1O' in row 903"):
        sizes(sheet_of(head + "\n".join([*rows, f"9{separator}1O"])))
    with pytest.raises(InputError, match=r"Row 903 .* too many cells"):
        sheet_of(head + "\n".join([*rows, separator.join("123")]))


def test_a_workbook_is_searched_for_the_table(tmp_path):
    book = Workbook()
    for row in (["Part", "Mass"], ["bar", 3]):
        book.active.append(row)
    sheet = book.create_sheet("Pores")
    for row in (["Title"], [], [None, "No", "Size"], [None, None, "µm"]):
        sheet.append(row)
    for row in ([None, 1, 1.234], [], [None, 2, 1250], [None, 3, "0,25"]):
        sheet.append(row)
    book.save(tmp_path / "table.xlsx")
    read = read_sheet(tmp_path / "table.xlsx", lambda header: header.key == "size")
    assert (sizes(read), read.rows.tolist()) == ([1.234, 1250, 0.25], [5, 7, 8])
    assert read.require("size").unit == "um"


def test_limits(sheet_of, monkeypatch):
    monkeypatch.setattr(_limits, "TABLE_ROWS", 2)
    with pytest.raises(InputError, match="the limit is 2"):
        sheet_of(TABLE)


def test_public_fatigue_tests(public_data):
    plain, marked = (
        read_sheet(public_data("sn-series") / f"fatigue-data-{name}.csv")
        for name in ("plain", "fractures")
    )
    for sheet in (plain, marked):
        assert (len(sheet), sheet.require("Stress S").unit) == (30, "mpa")
        assert (sheet.numbers(sheet.require("Cycles N")) == 1e7).sum() == 8
    assert (marked.require("comment").texts() == "RunOut").sum() == 8
