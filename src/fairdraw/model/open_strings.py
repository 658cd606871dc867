"""Variables that take any string. Rows over them can be judged, but not counted or drawn."""

from collections.abc import Iterable

from fairdraw.model.expressions import Expression, Variable
from fairdraw.model.values import unboxed

_LENGTHS = 2**20
LONGEST = _LENGTHS - 1
_SERIALS = 2**41
_MOST_REMEMBERED = 2**16  # beyond the model's own, so that a long table takes no more memory


class StringCodes:
    """A number for each string: a serial number, and then its length. The empty string is 0."""

    def __init__(self, known: Iterable[str]) -> None:
        self._serials = {text: at for at, text in enumerate(dict.fromkeys(["", *known]))}
        self._room = len(self._serials) + _MOST_REMEMBERED

    def code(self, text: str) -> int:
        if text not in self._serials and len(self._serials) < self._room:
            self._serials[text] = len(self._serials)
        serial = self._serials.get(text)
        if serial is None:
            import hashlib

            # No remembered string has such a serial, and two others share one once in 10^12.
            digest = hashlib.blake2b(text.encode(errors="surrogatepass"), digest_size=8).digest()
            serial = self._room + int.from_bytes(digest) % (_SERIALS - self._room)
        return serial * _LENGTHS + min(len(text), LONGEST)


class OpenString(Variable):
    """Its number is the code of its value."""

    __slots__ = ("_codes",)

    def __init__(self, name: str, codes: StringCodes) -> None:
        super().__init__(name, range(_SERIALS * _LENGTHS))
        self.value_type, self._codes = object, codes

    @property
    def length(self) -> Expression:
        return self % _LENGTHS

    def find(self, value: object) -> int | None:
        text = unboxed(value)
        return self._codes.code(text) if isinstance(text, str) else None

    def _allowed(self, value: object) -> str:
        return "any string"
