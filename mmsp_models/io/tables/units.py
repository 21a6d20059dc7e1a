"""Units of time and length, as they stand in headers and cells."""

import re
import unicodedata


def _each(text: str, size: float) -> dict[str, float]:
    return dict.fromkeys(text.split(), size)


SECONDS = {
    **_each("s sec secs second seconds sek sekunden seg segundos secondes secondi с сек 秒 초", 1),
    **_each("min mins minute minutes minuten minutos minuti mn мин 分 分钟 分鐘 분", 60),
    **_each("h hr hrs hour hours std stunden heures horas 小时", 3600),
    **_each("cmin", 0.6),
    **_each("tmu", 0.036),
}
METRES = {
    **_each("m metre metres meter meters metros mètres м 米", 1),
    **_each("cm", 0.01),
    **_each("mm", 0.001),
    **_each("ft feet", 0.3048),
}
_LONGEST_LABEL = 300
_BRACKETED = re.compile(r"(.*?)\s*[(\[]\s*(?:in\s+|en\s+)?([^()\[\]]{1,14})[)\]]:?", re.DOTALL)
# A single letter after a space is more likely part of the name, as in "Zone H".
_TRAILING = re.compile(r"(.+?)(?:\s+(?:in|en)\s+|\s*[_/,]\s*|\s+(?=\S\S))([^\W\d_]{1,9})\.?:?", re.DOTALL)
_AFTER_NUMBER = re.compile(r"(.{0,40}\d)\s*([^\W\d_]{1,9}(?:/[^\W\d_]{1,9})?)\.?")


def label_and_unit(label: str) -> tuple[str, str]:
    """Such as ("Trim", "min") for "Trim (min)". Anything in brackets counts; without them, only a unit of time."""
    text = unicodedata.normalize("NFKC", label[:_LONGEST_LABEL])
    if match := _BRACKETED.fullmatch(text):
        return match[1], match[2].strip(" .").casefold()
    if (match := _TRAILING.fullmatch(text)) and match[2].casefold() in SECONDS:
        return match[1], match[2].casefold()
    return label, ""


def number_and_unit(text: str) -> tuple[str, str]:
    """Such as ("1.3", "min") for "1.3 min"."""
    match = _AFTER_NUMBER.fullmatch(text)
    return (match[1], match[2].casefold()) if match else (text, "")


def unit_alone(text: str) -> str:
    """The unit of a cell that holds nothing else, such as "[s]"; or else ""."""
    unit = text.strip("()[]. ").casefold()
    return unit if unit in SECONDS or unit in METRES or metres_a_second(unit) else ""


def metres_a_second(unit: str) -> float | None:
    length, _, time = unit.partition("/")
    return METRES[length] / SECONDS[time] if length in METRES and time in SECONDS else None
