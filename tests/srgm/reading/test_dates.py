from datetime import UTC, date, datetime

import pandas as pd
import pytest
from babel.dates import format_date

import srgm
from tests.srgm.reading.helper import values, workbook

AFTERNOON = [
    "2024-03-25T14:05:00Z",
    "2024-03-25T15:05:00.000+0100",
    "2024-03-25T14:05:00.0000000Z",
    "2024-03-25 10:05:00 -0400",
    "2024-03-25 19:35+05:30",
    "2024-03-25 07:05 PDT",
    "2024-03-25 14:05:00 UTC",
    "20240325T140500Z",
    "25/Mar/24 2:05 PM",
    "25/mars/24 2:05 PM",
    "25/Mrz/24 14:05",
    "25/мар/24 14:05",
    "25/三月/24 2:05 下午",
    "25/3月/24 2:05 午後",
    "25 de marzo de 2024, 2:05 p. m.",
    "mar. 25 mars 2024 14h05",
    "25 marca 2024 14:05",
    "March 25th, 2024 at 2:05pm",
    "Mon, 25 Mar 2024 17:05:00 +0300",
    "Mon Mar 25 14:05:00 2024",
    "Mon Mar 25 2024 21:05:00 GMT+0700 (Indochina Time)",
    "3/25/2024 2:05:00 PM",
    "25.03.2024 14.05",
    "25.03.24 14:05",
    "2024年3月25日 14時05分",
    "2024. 3. 25. 오후 2:05",
    "２０２４/０３/２５ １４：０５",
    "45376.58680556",
    "45376,58680556",
    "1711375500",
    "1711375500000",
    "1711375500000000",
]
LANGUAGES = """de fr es pt it nl pl ru zh uk cs sk sv da nb fi tr hu ro el bg ca id hr sl sr sr_Latn et lv lt
is de_AT he ar"""


def parsed(*texts):
    """The texts as the times of last change, which a log may lack."""
    log = srgm.read(pd.DataFrame({"ID": range(len(texts)), "Created": "2020-01-15", "Updated": texts}))
    return log.table["updated_at"].tolist()


@pytest.mark.parametrize("text", AFTERNOON)
def test_one_moment_as_trackers_and_people_write_it(text):
    assert parsed(text) == [datetime(2024, 3, 25, 14, 5, tzinfo=UTC)]


def test_midnight_noon_and_fractions():
    times = parsed("3/25/2024 12:10 AM", "3/25/2024 12:10 PM", "3/25/2024 1:02:03.25 PM", "3/25/2024")
    assert [str(time.time()) for time in times] == ["00:10:00", "12:10:00", "13:02:03.250000", "00:00:00"]


@pytest.mark.parametrize(
    "text", ["2024-02-30", "2024-03-25 25:61", "March 2024", "10:30", "17", "1970-01-01"]
)
def test_what_is_no_date_is_missing(text):
    assert pd.isna(parsed(text)[0])


def test_a_month_is_read_in_the_language_of_its_column():
    polish, croatian = parsed("5 lis 2023", "5 paź 2023"), parsed("5 lis 2023", "5 ožu 2023")
    assert (polish[0].month, croatian[0].month) == (11, 10)


@pytest.mark.parametrize("language", LANGUAGES.split())
def test_the_months_are_known_as_unicode_names_them(language):
    days = [date(2024, month, 15) for month in range(1, 13)]
    forms = ("d MMM y", "d MMMM y", "d LLL y", "d LLLL y")
    texts = [format_date(day, form, language) for form in forms for day in days]
    assert [time.date() for time in parsed(*texts)] == days * len(forms)


def test_an_undecidable_order_is_refused_until_it_is_given(read, refusal):
    log = "id,created\n1,01/02/2024\n2,03/04/2024\n"
    message = refusal(log)
    assert "2 January 2024 or 1 February 2024" in message
    assert "--date-order" in message
    assert "source.date_order" in message
    assert values(read(log, date_order="dmy"), "opened_at")[0] == "2024-02-01 00:00"
    assert values(read(log, date_order="mdy"), "opened_at")[0] == "2024-01-02 00:00"


@pytest.mark.parametrize("other", ["Updated", "Due date"])
def test_any_other_date_column_settles_the_order(read, other):
    log = read(f"id,created,{other}\n1,01/02/2024,25/02/2024\n")
    assert values(log, "opened_at") == ["2024-02-01 00:00"]


def test_two_orders_in_one_file_are_refused(refusal):
    assert "two orders" in refusal("id,created,closed\n1,13/02/2024,02/14/2024\n")


def test_an_order_that_the_dates_contradict_is_refused(refusal):
    assert "row 3" in refusal("id,created\n1,01/02/2024\n2,13/02/2024\n", date_order="mdy")


@pytest.mark.parametrize("form", ["%y/%m/%d", "%d/%m/%y", "%m/%d/%y", "%y-%b-%d", "%d-%b-%y"])
def test_two_digit_years_are_told_from_days(form):
    days = list(pd.date_range("2024-03-02", periods=8, freq="3D", tz=UTC))
    assert parsed(*(day.strftime(form) for day in days)) == days


def test_dates_that_a_spreadsheet_half_converted_are_refused(refusal):
    swapped = [[number, date(2024, number, 3)] for number in range(4, 9)]
    left = [[number, f"{number}/03/2024"] for number in range(13, 18)]
    assert "swapped day and month" in refusal(workbook(Log=[["ID", "Created"], *swapped, *left]))


def test_the_project_zone_applies_only_where_none_is_written(read):
    text = "id,created,Closed At (UTC)\n1,2024-07-01 12:00,2024-07-02 12:00\n2,2024-01-01 12:00Z,\n"
    log = read(text + "3,2024-03-31 02:30,\n", timezone="Europe/Berlin")
    assert values(log, "opened_at") == ["2024-07-01 10:00", "2024-01-01 12:00", "2024-03-31 01:30"]
    assert values(log, "closed_at")[0] == "2024-07-02 12:00"


def test_a_closing_date_on_the_opening_day_is_not_before_it(read):
    log = read("id,created,closed\n1,2024-03-25 14:05,2024-03-25\n2,2024-03-25 14:05,2024-03-25 09:00\n")
    assert values(log, "closed_at")[0] == "2024-03-25 14:05"
    assert values(log, "quarantine") == [None, "closed before it was opened"]
