"""From a subject as a planner writes it, such as `Drive = 4WD and Colour = red`, to a selector.

What a selector cannot say (a code among several in a cell, two options at once, a `not`) becomes a label of its own.
"""

import dataclasses
import re
from collections.abc import Collection

from ...core.attributes import matching
from ...core.entities import Model, Option
from ...core.errors import InputError
from ...core.instance import Instance, attribute_names
from ...core.names import find_name
from ...core.rule_entity import Selector
from ...core.splitting import refuse_errors, split, with_attributes
from ..files import Note
from .cells import flag_of
from .subject_meanings import OR, Meaning, Vocabulary, models_meant

_AND = re.compile(r"\s+(?:and|&)\s+", re.IGNORECASE)
_NOT = re.compile(r"\Anot\s+", re.IGNORECASE)


def names_in(subject: str) -> tuple[list[str], list[str]]:
    """What in a subject could be a column's header: its bare words, and the left sides of its equations."""
    conditions = [_NOT.sub("", condition) for condition in _AND.split(subject)]
    words = [word for condition in conditions if "=" not in condition for word in [condition, *OR.split(condition)]]
    return [subject, *words], [condition.partition("=")[0].strip() for condition in conditions if "=" in condition]


class Subjects:
    """`instance` gains labels and models as subjects are looked up."""

    def __init__(self, instance: Instance, note: Note) -> None:
        self.instance, self._note = instance, note
        self._vocabulary = Vocabulary(instance)
        self._options = [option.name for option in instance.options]
        self._labels: dict[object, str] = {}

    def attribute(self, subject: str) -> str | None:
        """The attribute or column of this name, unless it is read as an option."""
        field = None if find_name(subject, self._options) else self._vocabulary.field(subject)
        return None if field == "option" else field

    def selector(self, subject: str, option_first: bool = False) -> Selector:
        """With `option_first`, an option's name means that option whatever else it could mean."""
        meanings = self._vocabulary.meanings(subject)
        if option_first and len(meanings) > 1 and meanings[0].field == "option" != meanings[1].field:
            self._note(f"{subject!r} was taken for the option. For the other meaning, write '{meanings[1]}'.")
            meanings = meanings[:1]
        if meanings:
            return self._selector_for(_only(subject, meanings))
        selectors = [self._condition(condition) for condition in _AND.split(subject)]
        keys = [key for selector in selectors for key in selector]
        if len(set(keys)) == len(keys):
            return {key: values for selector in selectors for key, values in selector.items()}
        self.instance = with_attributes(self.instance, selected=keys)
        return self._label(subject, set.intersection(*(set(matching(self.instance, each)) for each in selectors)))

    def _condition(self, text: str) -> Selector:
        if meanings := self._vocabulary.meanings(text):
            return self._selector_for(_only(text, meanings))
        if _NOT.match(text):
            return self._negation(text, self._condition(_NOT.sub("", text)))
        name, equals, wanted = (piece.strip() for piece in text.partition("="))
        if not equals:
            return self._any_of(text, [self._word(word) for word in OR.split(text)])
        if (option := find_name(name, self._options)) and wanted and (has_it := flag_of(wanted)) is not None:
            return {"option": option} if has_it else self._negation(f"not {option}", {"option": option})
        if (field := self._vocabulary.field(name)) is None:
            raise self._vocabulary.unknown_field(name)
        return self._any_of(text, [_only(word, self._vocabulary.value_of(field, word)) for word in OR.split(wanted)])

    def _word(self, word: str) -> Meaning:
        if meanings := self._vocabulary.meanings(word):
            return _only(word, meanings)
        raise self._vocabulary.unknown(word)

    def _any_of(self, text: str, meanings: list[Meaning]) -> Selector:
        if len({meaning.field for meaning in meanings}) > 1:
            raise InputError(
                f"in {text!r}, 'or' must join values of one column, not {' and '.join(map(str, meanings))}"
            )
        values = tuple(value for meaning in meanings for value in meaning.values)
        return self._selector_for(Meaning(meanings[0].field, values, any(meaning.as_code for meaning in meanings)))

    def _selector_for(self, meaning: Meaning) -> Selector:
        if not meaning.as_code:
            return {meaning.field: meaning.values[0] if len(meaning.values) == 1 else meaning.values}
        name = " or ".join(meaning.values)
        if meaning.field in attribute_names(self.instance):
            return self._label(name, models_meant(self.instance, meaning), key=meaning)
        if meaning not in self._labels:
            refuse_errors(self.instance, meaning.field)
            label = self._new_label(name, meaning)

            def marked(model: Model, has_code: bool) -> Model:
                return _with_option(model, label) if has_code else model

            self.instance = split(self.instance, lambda cells: meaning.holds_in(cells.get(meaning.field, "")), marked)
        return {"option": self._labels[meaning]}

    def _negation(self, name: str, selector: Selector) -> Selector:
        self.instance = with_attributes(self.instance, selected=list(selector))
        return self._label(name, set(range(len(self.instance.models))) - set(matching(self.instance, selector)))

    def _label(self, name: str, chosen: Collection[int], key: object = None) -> Selector:
        if (key or name) not in self._labels:
            label = self._new_label(name, key or name)
            models = [_with_option(each, label) if m in chosen else each for m, each in enumerate(self.instance.models)]
            self.instance = dataclasses.replace(self.instance, models=models)
        return {"option": self._labels[key or name]}

    def _new_label(self, name: str, key: object) -> str:
        while any(option.name == name for option in self.instance.options):
            name += "'"
        self._labels[key] = name
        self.instance = dataclasses.replace(self.instance, options=[*self.instance.options, Option(name)])
        return name


def _only(word: str, meanings: list[Meaning]) -> Meaning:
    if len(meanings) > 1:
        raise InputError(f"{word!r} could mean {' or '.join(repr(str(each)) for each in meanings)}; write one of those")
    return meanings[0]


def _with_option(model: Model, option: str) -> Model:
    return dataclasses.replace(model, options=[*model.options, option])
