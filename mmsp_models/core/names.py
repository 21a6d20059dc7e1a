"""Names as people type them."""

import re
import unicodedata
from collections.abc import Collection

_VARIANT_NUMBER = re.compile(r" #\d+(\.\d+)*\Z")
_LAST_NUMBER = re.compile(r"( #|\.)\d+\Z")
# What spreadsheets show for a failed formula, in English, German, French and Spanish.
_ERROR_CODE = re.compile(
    r"#(N/A|NV|N/D|N/V|ERROR!?|NAME\?|NOM\?|¿NOMBRE\?|GETTING_DATA"
    r"|¡?(DIV/0|REF|VALUE|NUM|NULL|SPILL|CALC|BEZUG|WERT|ZAHL|VALEUR|NOMBRE|VALOR)!)|Err:5\d\d"
)


def is_error_code(text: str) -> bool:
    return _ERROR_CODE.fullmatch(text) is not None


def folded(text: str) -> str:
    """Without the differences that nobody means: letter case, spacing and the forms of one character."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def find_name(name: str, known: Collection[str]) -> str | None:
    """The name itself if it is known, or else the first known one that is the same when folded."""
    if name in known:
        return name
    wanted = folded(name)
    return next((each for each in known if folded(each) == wanted), None)


def listed_name(model: str) -> str:
    """The name in the planner's file of a model that reading has split: "SUV" for "SUV #8"."""
    return _VARIANT_NUMBER.sub("", model)


def lineage(model: str) -> list[str]:
    """A model's name, and those of the models that it was split from: "SUV #1.2", "SUV #1", "SUV"."""
    names = [model]
    while _VARIANT_NUMBER.search(names[-1]):
        names.append(_LAST_NUMBER.sub("", names[-1]))
    return names


def variant_name(model: str, number: int) -> str:
    return f"{model}.{number}" if _VARIANT_NUMBER.search(model) else f"{model} #{number}"
