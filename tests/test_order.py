"""--order, and the columns for which it is offered."""

import pytest
from conftest import SHARED, needs_shared

import sqlnrsp
from sqlnrsp._columns.attributes import order


@pytest.mark.parametrize(
    "scale",
    [
        "Strongly disagree,Disagree,Neither agree nor disagree,Somewhat agree,Agree,Strongly agree",
        "very poor,poor,fair,good,very good,excellent",
        "Never,Rarely,Sometimes,Often,Always",
        "Low,Medium,High,Very_High",
        "<18,18-24,25 to 64,65+",
        "Under $9,999,$10,000 - $49,999,$50,000 - $99,999,$100,000 or more",
    ],
)
def test_scales_and_bands_are_recognised(scale):
    values = scale.replace(",000", "#000").replace(",999", "#999").split(",")
    values = sorted(value.replace("#", ",") for value in values)
    assert order.likely("answer", [*values, "Don't know"], is_numbers=False) == scale
    assert ",".join(sorted(values, key=order.given("answer", scale, values))) == scale


@pytest.mark.parametrize(
    ("name", "values", "likely"),
    [
        ("race", "1 2 3", "none"),
        ("payment_type", "1 2 5", "none"),
        ("num_store", "1 2 3", None),
        ("children", "1 2 3", None),
        ("colour", "red green blue", None),
        ("school", "low high other", None),
    ],
)
def test_codes_are_told_by_their_name(name, values, likely):
    assert order.likely(name, values.split(), is_numbers=values[0].isdigit()) == likely


@needs_shared
def test_ordered_text_has_the_trend_of_its_numbers():
    scale = "Strongly disagree,Disagree,Neutral,Agree,Strongly agree"
    text, numbers = SHARED / "exports/ord_likert.csv", SHARED / "exports/ord_num.csv"
    ((name, offered),) = sqlnrsp.run(text).summary["suggested_orders"].items()
    assert offered == scale
    found, twin = (
        one.leading_stories()[0]
        for one in (sqlnrsp.run(text, order={name: scale.split(",")}), sqlnrsp.run(numbers))
    )
    assert (found["value_1"], found["verdict"]) == (None, "reverses")
    assert found["adjusted_diff"] == twin["adjusted_diff"]
    assert sqlnrsp.compare(text, name, order=f"{name}={scale}").values == scale.split(",")
    for wrong, message in [("Agre,Neutral", "Did you mean 'Agree'"), ("Agree", "two or more")]:
        with pytest.raises(sqlnrsp.InputError, match=message):
            sqlnrsp.run(text, order={name: wrong})


@needs_shared
def test_codes_are_compared_in_pairs():
    result = sqlnrsp.run(SHARED / "exports/codes_race.csv", order="race=none")
    assert None not in result.splits["value_1"].to_pylist()
    assert result.summary["suggested_orders"] == {}
