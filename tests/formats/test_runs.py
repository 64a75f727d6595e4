"""Files with several tables, runs or traces."""

import gzip
import io

import numpy as np
import openpyxl
import pytest
from test_table import GHZ, HEADER, RE_IM, H, body, check
from test_touchstone import CLEAN

from poleproof import InputError
from poleproof.formats.table.reading import MAX_BYTES

TWICE = body((GHZ, 2 * H.real, 2 * H.imag))
TIMES = "".join(f"\t{k}\t{k / 2}\t0.3\t0.3\t0\t25\n" for k in range(600))
CURVE = "ZCURVE\tTABLE\n\tPt\tTime\tFreq\tZreal\tZimag\n\t#\ts\tGHz\tohm\tohm\n"
CURVE += "".join(f"\t1\t2\t{x}\n" for x in body(gap="\t").splitlines())
OTHER = "OCVCURVE\tTABLE\t600\n\tPt\tT\tVf\tVm\tAch\tTemp\n\t#\ts\tV\tV\tV\tdeg C\n" + TIMES


@pytest.mark.parametrize(
    "content",
    [OTHER + CURVE, CURVE + OTHER, "".join(f"key {k}\t{k}\t2\n" for k in range(900)) + CURVE],
    ids=["before", "after", "long header"],
)
def test_the_table_of_frequencies_is_found(read, content):
    check(read(content), "z")


def test_a_damaged_row_keeps_its_line_in_the_file(read):
    with pytest.raises(InputError, match="line 608, column 4: 'x' is not a number"):
        read(OTHER + CURVE.replace("-0.125", "x"))


def stepped(mark):
    steps = [mark.format(f"R={x} C=1n", k) for k, x in enumerate(("10", "1K"), 1)]
    return HEADER + steps[0] + body() + steps[1] + TWICE


LONG = "R,f (GHz),Re,Im\n" + body((10 + 0 * GHZ, *RE_IM))
LONG += body((1000 + 0 * GHZ, GHZ, 2 * H.real, 2 * H.imag))
RUNS = {
    "LTspice": (stepped("Step Information: {}  (Step: {}/2)\n"), "r=1e3"),
    "older LTspice": (stepped("Step Information: {}  (Run: {}/2)\n"), "R=1k,C=1e-9"),
    "a column": (LONG, "R=1k"),
    "a header each": (HEADER + body() + "\n" + HEADER + TWICE, "2"),
    "nothing between": (HEADER + body() + TWICE, "2"),
}


@pytest.mark.parametrize("name", RUNS)
def test_a_flag_chooses_the_run(read, name):
    content, second = RUNS[name]
    with pytest.raises(InputError, match=r"table.csv: it has 2 runs.*`run`"):
        read(content)
    check(read(content, run=1))
    check(read(content, run=second), "", 2 * H)
    for absent in (3, 0, "R=20", "other"):
        with pytest.raises(InputError, match="is not one of its runs"):
            read(content, run=absent)


def test_a_header_on_each_page_makes_no_runs(read):
    rows = body().splitlines(keepends=True)
    check(read(HEADER + rows[0] + rows[1] + "\f\n" + HEADER + rows[2]))


def test_a_flag_chooses_the_traces(read):
    content = "f (GHz),Re V(a),Im V(a),Re V(b,c),Im V(b,c)\n" + body(
        (*RE_IM, 2 * H.real, 2 * H.imag)
    )
    both = read(content)
    assert both.names == ("V(a)", "V(b,c)")
    assert "`trace`" in both.notes[0]
    check(read(content, trace="v(b,c)"), "", 2 * H)
    check(read(content, trace="V(b,c), V(a)"), "", np.outer(H, [2, 1]))
    with pytest.raises(InputError, match=r"'V\(d\)', which is none of 'V\(a\)', 'V\(b,c\)'"):
        read(content, trace="V(d)")


def test_entries_of_touchstone_are_traces(read):
    through, reflected = (read(CLEAN, name="a.s2p", trace=x) for x in ("S21", "s22"))
    assert (through.kind, through.values[0].item()) == ("the response S21", 0.3 + 0.4j)
    assert (reflected.kind, reflected.values[0].item()) == ("1-port S parameters", 0.7 - 0.8j)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.active.append(["Measured on", "Monday", 3])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def rows(values):
    numbers = np.column_stack([GHZ, values.real, values.imag]).tolist()
    return [["A title"], [], [None, "Frequency\n(GHz)", "Re", "Im"], *([None, *x] for x in numbers)]


def test_a_workbook_is_read_like_its_text(read):
    check(read(workbook(data=rows(H)), name="a.xlsx"))
    both = workbook(cold=rows(H), hot=rows(2 * H))
    with pytest.raises(InputError, match=r"2 runs, 1 \(cold\), 2 \(hot\)"):
        read(both, name="a.xlsx")
    check(read(both, name="a.xlsx", run="hot"), "", 2 * H)


def test_a_damaged_sheet_is_not_passed_over(read):
    content = workbook(cold=rows(H), hot=[*rows(H), [None, 3, "#DIV/0!", 1]])
    with pytest.raises(InputError, match="2 runs"):
        read(content, name="a.xlsx")
    with pytest.raises(InputError, match="sheet 'hot': line 7, column 2"):
        read(content, name="a.xlsx", run=2)


def test_gzip_is_unpacked(read):
    check(read(gzip.compress((HEADER + body()).encode()), name="a.csv.gz"))
    assert read(gzip.compress(CLEAN.encode()), name="a.s2p.gz").ports == 2


def test_limits_hold_for_what_a_file_unpacks_to(read):
    member = gzip.compress(b"1,2,3\n" * (MAX_BYTES // 50))
    with pytest.raises(InputError, match="unpacks to more than the limit of 100 MB"):
        read(member * 100, name="a.csv.gz")
    content = bytearray(workbook(data=rows(H)))
    size = content.index(b"PK\x01\x02") + 24
    content[size : size + 4] = (MAX_BYTES + 1).to_bytes(4, "little")
    with pytest.raises(InputError, match="unpacks to more than the limit of 100 MB"):
        read(bytes(content), name="a.xlsx")
