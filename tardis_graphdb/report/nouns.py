"""What the page calls a node: a person, a cow or a farm."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import InputError, counted
from ..options.spelling import named

_HUMAN = "person patient resident child baby infant pupil student teacher staff nurse doctor worker employee"
_HUMAN += " visitor guest inmate participant user individual case contact"
_OTHER = "animal cow calf cattle sheep goat pig horse mink bird fish deer goose mouse dog cat farm herd flock"
_OTHER += " holding household ward hospital site node"
_IRREGULAR = {"person": "people", "child": "children", "calf": "calves", "goose": "geese", "mouse": "mice"}
_IRREGULAR |= {word: word for word in ("sheep", "mink", "fish", "deer")}
_COLLECTIVE = {"staff": ("member of staff", "staff"), "cattle": ("animal", "cattle")}
_WORD = re.compile(r"[A-Z]+s?(?![a-z])|[^\W\d_][^\W\d_A-Z]*")


class Noun(NamedTuple):
    one: str = "person"
    many: str = "people"

    def counted(self, number: int) -> str:
        return counted(number, *self)

    @property
    def human(self) -> bool:
        return not {*self.one.split(), self.many}.isdisjoint(_HUMAN.split())

    @property
    def a(self) -> str:
        """With its article."""
        return f"{'an' if re.match('[aeio]|u(?!se|ni)', self.one.lower()) else 'a'} {self.one}"

    @property
    def their(self) -> str:
        return "their" if self.human else "its"

    @property
    def nobody(self) -> str:
        return "nobody" if self.human else f"no {self.one}"


def noun_given(text: object) -> Noun:
    """A word, with its plural after a comma if that is not a usual one.

    >>> noun_given("holding"), noun_given("ox,oxen").many, noun_given("farms").one
    (Noun(one='holding', many='holdings'), 'oxen', 'farm')
    """
    words = [word.strip() for word in text.split(",")] if isinstance(text, str) else []
    if not (1 <= len(words) <= 2 and all(words)):
        raise InputError(
            f"{named('noun')} takes a word, or one and its plural, as in {named('noun', 'ox,oxen')}, not {text!r}."
        )
    if len(words) == 2:
        return Noun(*words)
    known = next((noun for noun in _known() if words[0].lower() == noun.many != noun.one), None)
    return _declined(words[0]) if known is None else known


def noun_of(labels: Sequence[str], *, common_only: bool) -> Noun:
    """From the last word of each label. One that is no common noun could tell too much of a page to be shared.

    >>> [noun_of(labels, common_only=False).many for labels in (["DairyCow"], ["Patient", "Staff"], ["HCW"], [])]
    ['cows', 'people', 'HCWs', 'people']
    """
    nouns = set()
    for label in labels:
        word = ["", *_WORD.findall(label)][-1]
        noun = next((noun for noun in _known() if word.lower() in noun), None)
        if noun is None and len(word) > 2 and not common_only:
            noun = _declined(word if word[:2].isupper() else word.lower())
        nouns.add(noun or Noun("individual", "individuals"))
    if len(nouns) == 1 and not nouns & {("case", "cases"), ("contact", "contacts")}:  # the page uses those
        return nouns.pop()
    return Noun() if all(noun.human for noun in nouns) else Noun("individual", "individuals")


def _known() -> list[Noun]:
    return list(map(_declined, f"{_HUMAN} {_OTHER}".split()))


def _declined(word: str) -> Noun:
    if word in _COLLECTIVE:
        return Noun(*_COLLECTIVE[word])
    if word in _IRREGULAR:
        return Noun(word, _IRREGULAR[word])
    if re.search("[^aeiou]y$", word):
        return Noun(word, f"{word[:-1]}ies")
    if re.search("(ss|us|x|ch|sh)$", word):
        return Noun(word, f"{word}es")
    return (
        Noun(re.sub("ies$", "y", word).removesuffix("s"), word) if word[-1] == "s" else Noun(word, f"{word}s")
    )
