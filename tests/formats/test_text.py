"""Bytes as text, and the quantities that people type."""

import itertools

import click
import numpy as np
import pytest

from poleproof import InputError
from poleproof.cli.common import options
from poleproof.cli.common.parameter_values import points_of
from poleproof.files import decode_text
from poleproof.formats import read_network
from poleproof.formats.runs import steps_in

ROWS = "".join(f"{k}e3,{2 + np.sin(k):.9f},{45 * np.cos(k):.9f}\r\n" for k in range(1, 20_001))
UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"]
SAVED = [("µΩ", x) for x in UNICODE] + [("µohm", "cp1252")]


@pytest.mark.parametrize("end", ["", "\n"], ids=["as it is", "one byte more"])
@pytest.mark.parametrize(("unit", "encoding"), SAVED)
def test_a_few_signs_in_a_large_table(tmp_path, unit, encoding, end):
    text = f"f (Hz),|Z| ({unit}),Phase (°)\r\n{ROWS}{end}"
    assert decode_text(text.encode(encoding)) == text
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    first = 1e-6 * (2 + np.sin(1)) * np.exp(1j * np.radians(45 * np.cos(1)))
    assert read_network(tmp_path / "a.csv").values[0].item() == pytest.approx(first, rel=1e-8)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_sign_far_from_the_start(encoding):
    text = f"{ROWS[:123_456]}# 25 °C, 3 µm \u2013 dry\r\n{ROWS}"
    assert decode_text(text.encode(encoding)) == text


@pytest.mark.parametrize("encoding", ["shift_jis", "cp1251", "gbk"])
def test_a_comment_in_another_code_page_costs_no_number(tmp_path, encoding):
    (tmp_path / "a.csv").write_bytes(
        f"# Частота、Фаза\nHz,re,im\n{ROWS}".encode(encoding, "ignore")
    )
    assert len(read_network(tmp_path / "a.csv").frequencies) == 20_000


@pytest.mark.parametrize(
    ("unit", "encoding", "shown"),
    [("‰", "utf-8", "‰"), ("‰", "cp1252", "‰"), ("kΩ", "cp437", "kê"), ("Ω", "mac_roman", "½")],
)
def test_a_heading_with_an_unknown_sign_is_refused_by_name(tmp_path, unit, encoding, shown):
    (tmp_path / "a.csv").write_bytes(f"Hz,|Z| ({unit}),deg\n{ROWS}".encode(encoding))
    with pytest.raises(InputError, match=rf"heading '\|Z\| \({shown}\)' is not understood"):
        read_network(tmp_path / "a.csv")


def test_big_endian_text_without_its_mark_is_refused(tmp_path):
    (tmp_path / "a.csv").write_bytes(f"Hz,re,im\n{ROWS}".encode("utf-16-be"))
    with pytest.raises(InputError, match=r"a\.csv"):
        read_network(tmp_path / "a.csv")


def test_two_short_numbers_are_not_taken_for_utf_16():
    for a, b, gap in itertools.product(range(-5, 20), range(20), " \n,"):
        text = f"{a / 10}{gap}{b / 10}\n"
        assert decode_text(text.encode()) == text


@pytest.mark.parametrize("text", ["1.1e9", "1.1GHz", "1.1 ghz", "1100MHZ", "1100mhz", "1.1G"])
def test_a_frequency_is_one_number_however_it_is_written(text):
    assert options.hertz(text) == 1.1e9


@pytest.mark.parametrize("text", ["1mHz", "1m", "1uHz", "-1", "inf", "1e999", "GHz", "1 V"])
def test_what_is_no_frequency_is_refused(text):
    with pytest.raises(click.BadParameter, match="not a frequency"):
        options.hertz(text)


def test_m_is_milli_or_metre_or_mega_by_its_place():
    assert points_of(["2m", "3M", "4meg"])[0].tolist() == [[2e-3], [3e6], [4e6]]
    numbers, units = points_of(["2m,300K", "500mm,1kK"])
    assert (numbers.tolist(), units) == ([[2, 300], [0.5, 1000]], ["m", "K"])
    assert steps_in("a=2M b=3Meg c=1.1µ d=x") == {"a": 2e-3, "b": 3e6, "c": 1.1e-6}


def test_a_level_is_a_number_or_negative_decibels():
    assert [options.level(x) for x in (1e-3, "1e-3", "-60dB", "\u221260 db")] == [1e-3] * 4
    for text in ("0.1dB", "noise", "0", "-1", "nan", "inf", "-dB"):
        with pytest.raises(click.BadParameter, match="not a positive number"):
            options.level(text)
