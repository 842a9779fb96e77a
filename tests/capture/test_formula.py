import pytest
from hypothesis import given
from hypothesis import strategies as st

from habsuit import InputError
from habsuit.capture.terms import parse


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("1", "1"),
        ("~ Secchi_m + secchi", "secchi"),
        ("secchi * wood", "secchi + wood + secchi:wood"),
        ("wood:length + length × wood", "length:wood"),
        ("length² + length**2 + length:length", "length^2"),
        ("species * radio^2", "species + species:radio"),
        ("species:(length + flow)", "species:length + species:flow"),
        ("species + secchi - 1", "species + secchi"),
        ("secchi * wood - wood:secchi", "secchi + wood"),
    ],
)
def test_formulas_mean_what_they_do_in_r(text, meaning):
    assert str(parse(text)) == meaning


@pytest.mark.parametrize("text", ["", "a +", "a b", "(a", "log(a)", "a^9", "(" * 500 + "a", "a.b"])
def test_what_is_not_a_formula_is_refused(text):
    with pytest.raises(InputError, match="cannot be read"):
        parse(text)


@pytest.mark.parametrize("text", ["a - 1", "0 + a"])
def test_the_intercept_cannot_be_dropped_unless_species_gives_one(text):
    with pytest.raises(InputError, match="needs its intercept"):
        parse(text)


def test_a_formula_is_never_run(tmp_path):
    with pytest.raises(InputError):
        parse(f"open({str(tmp_path / 'made')!r}, 'w')")
    assert not list(tmp_path.iterdir())


@given(st.lists(st.sampled_from(["a", "b", "species", "1", "+", ":", "*", "^2", "(", ")"])))
def test_any_text_is_refused_or_reads_back_the_same(words):
    try:
        formula = parse(" ".join(words))
    except InputError as error:
        assert "formula" in str(error)
    else:
        assert parse(str(formula)) == formula
