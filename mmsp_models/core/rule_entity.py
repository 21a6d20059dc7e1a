"""A plant rule as users state it. `rules/` turns it into one on the instance's models and positions."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields

from . import checks, limits
from .errors import InputError
from .moments import checked_place, is_reversed

# An attribute's name, or "option", with the value asked for, or several of which any will do.
Selector = Mapping[str, str | Sequence[str]]

_LIMITS = ("min", "max", "exactly")
_KEYS_BY_KIND = {
    "count": (*_LIMITS, "window", "block", "first", "last", "per"),
    "run": (*_LIMITS, "attribute", "values"),
    "succession": ("not_then", "within"),
    "precedence": ("before",),
    "even": ("attribute", "values", "within"),
}
_KEYS_OF_ALL = ("kind", "option", "where", "weight", "name")


@dataclass(frozen=True)
class Rule:
    """A plant rule. It is hard unless it has a `weight`, which is then added to the objective for each miss.

    Parameters
    ----------
    option, where
        The units that the rule is about. `where` maps attributes (also "model", "color" and "option") to a value, or
        to a list of which any will do. Every key must match.
    kind
        "count", "run", "succession", "precedence" or "even".
    min, max, exactly
        The limits on a count, or on the length of a run.
    window, block
        A count holds in every sliding window, or in consecutive blocks, of so many units; or else once.
    first, last
        The positions, from 1, within which a count holds. By default the whole day. With shifts, they may be dates or
        times.
    per
        "shift" or "day": the count holds in each by itself.
    attribute, values
        Instead of `option` or `where`, a run may be of any one value of an attribute, or of any of its `values`.
        An even spread is of each such value, and by default of each model.
    not_then, within
        A succession forbids units matching `not_then` among the next `within` (by default 1). An even spread
        keeps the count so far `within` so many units (by default 0) of its steady rate, rounded down or up.
    before
        A precedence wants all its units before the first one that matches this.
    name
        What messages and reports call the rule.
    """

    option: str | None = None
    _: KW_ONLY
    kind: str = "count"
    where: Selector | None = field(default=None, hash=False)
    attribute: str | None = None
    values: Sequence[str] | None = None
    min: int | None = None
    max: int | None = None
    exactly: int | None = None
    window: int | None = None
    block: int | None = None
    first: int | str | None = None
    last: int | str | None = None
    not_then: Selector | None = field(default=None, hash=False)
    within: int | None = None
    before: Selector | None = field(default=None, hash=False)
    weight: float | None = None
    name: str = ""
    per: str | None = None

    def __post_init__(self) -> None:
        checks.settle(self, kind=checks.text(self.kind, "kind"), name=checks.text(self.name, "name", empty=True))
        if self.kind not in _KEYS_BY_KIND:
            raise checks.unknown("kind of rule", self.kind, _KEYS_BY_KIND)
        for key in (each.name for each in fields(self)):
            if key not in ("kind", "name") and (value := getattr(self, key)) is not None:
                if key not in (*_KEYS_OF_ALL, *_KEYS_BY_KIND[self.kind]):
                    raise InputError(f"a rule of kind {self.kind!r} takes no {key!r}")
                checks.settle(self, **{key: _checked(key, value, self.kind)})
        if self.kind == "even" and (self.option, self.where, self.attribute) == (None, None, None):
            checks.settle(self, attribute="model")
        self._check_subjects()
        if self.kind in ("count", "run"):
            self._check_limits()

    def __str__(self) -> str:
        return self.name or rule_text(self)

    def _check_subjects(self) -> None:
        selects = self.option is not None or self.where is not None
        by_value = {"run": "a run", "even": "an even spread"}.get(self.kind)
        if by_value and selects == (self.attribute is not None):
            raise InputError(f"give {by_value} either an 'attribute', or 'option' or 'where'")
        if not by_value and not selects:
            raise InputError("'option' is missing; give it, or 'where'")
        if self.option is not None and "option" in (self.where or {}):
            raise InputError("give 'option' once, not also in 'where'")
        if self.values is not None and self.attribute is None:
            raise InputError("'values' needs an 'attribute'")
        second = {"succession": "not_then", "precedence": "before"}.get(self.kind)
        if second and getattr(self, second) is None:
            raise InputError(f"{second!r} is missing")

    def _check_limits(self) -> None:
        has_limit = self.min is not None or self.max is not None
        if has_limit == (self.exactly is not None):
            raise InputError("give 'min', 'max' or both, or else 'exactly'")
        if self.window and self.block:
            raise InputError("give a sliding 'window' or a 'block', not both")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise InputError(f"min ({self.min}) is above max ({self.max})")
        if is_reversed(self.first, self.last):
            raise InputError(f"first ({self.first}) is after last ({self.last})")
        least, _ = limits_of(self)
        for word, size in (("window", self.window), ("block", self.block)):
            if size and least > size:
                raise InputError(f"a {word} of {size} cannot hold {least} units")


def limits_of(rule: Rule) -> tuple[int, int | None]:
    if rule.exactly is not None:
        return rule.exactly, rule.exactly
    return rule.min or 0, rule.max


def subject_of(rule: Rule) -> Selector:
    """`option` and `where` as one selector. It is empty for a rule on an attribute."""
    option = {} if rule.option is None else {"option": rule.option}
    return option | dict(rule.where or {})


def selectors_of(rule: Rule) -> list[Selector]:
    """Every selector in the rule. A run's attribute counts as one, with its values if it lists any."""
    by_attribute = {} if rule.attribute is None else {rule.attribute: rule.values or ()}
    return [selector for selector in (subject_of(rule), rule.not_then, rule.before, by_attribute) if selector]


def listed(values: str | Sequence[str]) -> Sequence[str]:
    return [values] if isinstance(values, str) else values


def selector_text(selector: Selector) -> str:
    """Such as "sunroof and drive = 4WD or AWD"."""
    conditions = []
    for key, values in selector.items():
        alternatives = " or ".join(listed(values))
        conditions.append(alternatives if key in ("option", "model", "color") else f"{key} = {alternatives}")
    return " and ".join(conditions)


def rule_text(rule: Rule) -> str:
    """The rule in words, whatever its name."""
    subject = selector_text(subject_of(rule))
    if rule.kind == "even":
        some = selector_text({rule.attribute: rule.values}) if rule.attribute and rule.values else subject
        return f"{some or f'each {rule.attribute}'} spread evenly" + (f", within {rule.within}" if rule.within else "")
    if rule.not_then:
        distance = f"within {rule.within}" if rule.within and rule.within > 1 else "right"
        return f"no {selector_text(rule.not_then)} {distance} after {subject}"
    if rule.before:
        return f"all {subject} before any {selector_text(rule.before)}"
    wanted = (("at least", rule.min), ("at most", rule.max), ("exactly", rule.exactly))
    amount = " and ".join(f"{words} {count}" for words, count in wanted if count is not None)
    if rule.attribute and rule.values:
        return f"{amount} {selector_text({rule.attribute: rule.values})} in a row"
    if rule.kind == "run":
        return f"{amount} {subject or f'of one {rule.attribute}'} in a row"
    return f"{amount} {subject} in {_place_text(rule)}"


def _place_text(rule: Rule) -> str:
    places = [
        rule.window and f"every {rule.window}",
        rule.block and f"each block of {rule.block}",
        rule.per and f"each {rule.per}",
    ]
    if rule.first or rule.last or not any(places):
        places.append(range_text(rule.first, rule.last))
    return " within ".join(place for place in places if isinstance(place, str))


def range_text(first: int | str | None, last: int | str | None) -> str:
    if isinstance(first, str) or isinstance(last, str):
        ends = [f"position {end}" if isinstance(end, int) else end for end in (first, last)]
        return f"the time from {ends[0] or 'the start'} to {ends[1] or 'the end'}"
    return f"positions {first or 1} to {last or 'the end'}"


def _checked(key: str, value: object, kind: str) -> object:
    if key in ("option", "attribute"):
        return checks.text(value, key)
    if key == "weight":
        return checks.number(value, key)
    if key in ("first", "last"):
        return checked_place(value, key, 1, limits.WINDOW)
    if key == "per":
        if value not in ("shift", "day"):
            raise InputError(f"per must be 'shift' or 'day', not {checks.shown(value)}")
        return value
    if key == "values":
        return _texts(value, key)
    if key in ("where", "not_then", "before"):
        return _selector(value, key)
    return checks.whole(value, key, 0 if key in _LIMITS or kind == "even" else 1, limits.WINDOW)


def _selector(value: object, what: str) -> Selector:
    selector: dict[str, str | Sequence[str]] = {}
    for key, wanted in checks.mapping(value, what).items():
        place = f"{checks.shown(key)} in {what!r}"
        is_list = isinstance(wanted, list | tuple | set | frozenset)
        selector[checks.text(key, f"a key of {what!r}")] = (
            _texts(wanted, place) if is_list else checks.text(wanted, place, empty=True)
        )
    if not selector:
        raise InputError(f"{what!r} is empty")
    return selector


def _texts(values: object, what: str) -> tuple[str, ...]:
    texts = [checks.text(value, what, empty=True) for value in checks.items(values, what, limits.MODELS)]
    if not texts:
        raise InputError(f"{what} lists no value")
    return tuple(sorted(texts) if isinstance(values, set | frozenset) else texts)
