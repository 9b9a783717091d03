"""The package's messages in the page's words, since the page has no keywords or flags."""

from __future__ import annotations

import re

_LABELS = {
    "time_unit": "Time unit",
    "variable": "MATLAB variable",
    "layout": "A bare matrix has trains in",
    "channel": "Channel",
    "cf_hz": "Frequency",
    "frequency_hz": "Frequency",
    "f0_hz": "Fundamental",
    "level_db": "Level",
    "duration_s": "Duration",
    "itd_s": "Right ear leads",
    "ild_db": "Right ear is louder",
    "mistuning_pct": "Mistunings",
    "jitter_pct": "Others jittered by",
    "shift_hz": "Series shifted by",
    "gap": "Neighbours left out",
    "partial": "Partial",
    "repeats": "Repeats",
    "practice": "Practice trials",
    "seed": "Seed",
}
_ADVICE = {
    "(--select)": "Choose one under “Conditions”.",
    ".left or .right": "Choose a circuit that names the ears, such as binaural, to use both.",
}
_ELSEWHERE = "The page has no setting for that, but the command line has."
_NAME = "|".join(_LABELS)
_WITH_FLAG = re.compile(rf"\b({_NAME})=? \(--[a-z-]+\)")
# A name that begins a message is an argument. Further on, it may be a column of the user's file.
_SUBJECT = re.compile(rf"(?:^|(?<=^Cannot use ))({_NAME})(=| (?=holds|has|is))")
_CODE = re.compile(
    r"(?<![\w-])--[a-z]|\b(?:Give|Use|Set|Drop|Lower|Raise|give|use) [a-z]+_[a-z]+\b"
)


def in_page_words(message: object) -> str:
    """Name controls by their labels, and replace advice that cannot be followed on the page."""
    text = _WITH_FLAG.sub(lambda found: f"“{_LABELS[found[1]]}”", str(message))
    text = _SUBJECT.sub(
        lambda found: f"“{_LABELS[found[1]]}”{' of ' if found[2] == '=' else ' '}", text
    )
    sentences = [_followable(each) for each in re.split(r"(?<=\.) (?=[A-Z])", text)]
    return " ".join(dict.fromkeys(sentences))


def _followable(sentence: str) -> str:
    for mark, advice in _ADVICE.items():
        if mark in sentence:
            return advice
    return _ELSEWHERE if _CODE.search(sentence) else sentence
