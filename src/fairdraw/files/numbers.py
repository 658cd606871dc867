"""Exact numbers to and from text, whatever their size."""

import decimal
import re
from fractions import Fraction

_ROUNDED = decimal.Context(prec=17, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)
_NUMBER = re.compile(r"[-+]?(?:\d+/0*[1-9]\d*|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?0*\d{1,4})?)", re.A)


def integer_text(number: int) -> str:
    # str() refuses more than 4,300 digits, and its limit is the caller's to keep.
    return format(decimal.Decimal(number), "f")


def rounded_text(number: Fraction) -> str:
    """As a float would print it, but tiny numbers do not become 0."""
    if abs(number.numerator.bit_length() - number.denominator.bit_length()) < 990 or not number:
        return repr(float(number)).removesuffix(".0")
    quotient = _ROUNDED.divide(number.numerator, number.denominator)
    return f"{_ROUNDED.normalize(quotient):e}"


def brief_text(number: Fraction | int, digits: int = 3) -> str:
    """For people: a whole number in full up to 12 digits, and any other to `digits`."""
    number = Fraction(number)
    if number.denominator == 1 and abs(number) < 10**12:
        return f"{number.numerator:,}"
    brief = decimal.Context(prec=digits, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)
    rounded = brief.normalize(brief.divide(number.numerator, number.denominator))
    if number < 1 == rounded:
        return ">0." + "9" * digits
    return f"{rounded:f}" if 1e-3 <= abs(number) < 10**digits else f"{rounded:e}".replace("e+", "e")


def exact_text(number: Fraction) -> str:
    """A decimal where one is exact, and otherwise a fraction."""
    places = number.denominator.bit_length()
    scaled, rest = divmod(number.numerator * 10**places, number.denominator)
    if rest:
        return f"{integer_text(number.numerator)}/{integer_text(number.denominator)}"
    digits = integer_text(abs(scaled)).zfill(places + 1)
    sign = "-" if scaled < 0 else ""
    return f"{sign}{digits[:-places]}.{digits[-places:]}".rstrip("0").rstrip(".")


def parse_number(text: str) -> Fraction | None:
    """The exact value of a decimal, an exponent form or a fraction."""
    if len(text) >= 4000 or not _NUMBER.fullmatch(text):
        return None
    # Decimal reads several times faster, which tells on a file with a weight for each literal.
    return Fraction(text) if "/" in text else Fraction(*decimal.Decimal(text).as_integer_ratio())
