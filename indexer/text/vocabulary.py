"""The things that a clinician asks for, each with the ways of saying it.

Stored terms are made with this, so a change here needs a new format, whose migration renews them.
"""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

_SYS, _DIA = r"sys(tolic|tole)?", r"dias(tolic|tole)?"
_MURMUR = r"( (heart )?mur(murs?)?)?"
_GALLOP = r"( (heart )?sounds?)?( gallops?)?( rhythm)?"
_PITCH = rf" ?(pitch(ed)?|frequency){_MURMUR}"

# Where two could begin at one word, the earlier one wins. Capitals stand for abbreviations that
# are also common words, and count only when they are written so.
_PHRASES = {
    "ejection-sound": rf"({_SYS} )?eject(ion)? ({_SYS} )?(sound|click)s?|early {_SYS} clicks?",
    "click": rf"((mid|late|non ejection) ?)?({_SYS} )?clicks?",
    "opening-snap": r"(opening )?snaps?|OS",
    "split-s2": r"((fixed|wide(ly)?) )?(split(ting)?( of)?( the)? (s ?2|second( heart)? sounds?)"
    r"|(s ?2|second( heart)? sound) split(ting)?|split(ting)?(?! (s ?1|first)))",
    "s3": rf"(s ?3|(third|3rd)(?= (heart )?sound)|ventricular(?= gallop)){_GALLOP}",
    "s4": rf"(s ?4|(fourth|4th)(?= (heart )?sound)|(atrial|presystolic)(?= gallop)){_GALLOP}",
    "gallop": r"gallop(s|ing)?( rhythm)?",
    "extra-sound": r"(extra|added|additional) (heart )?sounds?",
    "holosystolic": rf"(holo|pan) ?{_SYS}{_MURMUR}|hsm|psm",
    "early-systolic": rf"(early|proto) ?{_SYS}{_MURMUR}",
    "mid-systolic": rf"(((mid|meso) ?)?({_SYS} )?eject(ion)?( {_SYS})?|(mid|meso) ?{_SYS}){_MURMUR}"
    r"|sem|esm",
    "late-systolic": rf"(late|tele|end) ?{_SYS}{_MURMUR}|lsm",
    "early-diastolic": rf"(early|proto) ?{_DIA}{_MURMUR}|edm",
    "mid-diastolic": rf"((mid ?)?({_DIA} )?rumbl(es?|ing)|(mid|meso) ?{_DIA}){_MURMUR}|mdm",
    "presystolic": rf"(pre ?{_SYS}|late ?{_DIA}){_MURMUR}",
    "systolic-murmur": rf"{_SYS}{_MURMUR}",
    "diastolic-murmur": rf"(holo ?)?{_DIA}{_MURMUR}",
    "continuous-murmur": rf"(continuous|machine(ry)?( like)?|gibson){_MURMUR}",
    "diamond": rf"(crescendo decrescendo|diamond( shaped)?){_MURMUR}",
    "falling": rf"(decrescendo|diminuendo|falling){_MURMUR}",
    "rising": rf"(crescendo|rising){_MURMUR}",
    "plateau": rf"(plateau|even){_MURMUR}",
    "low-pitch": rf"low{_PITCH}",
    "medium-pitch": rf"medium{_PITCH}",
    "high-pitch": rf"high{_PITCH}",
    "soft": rf"(soft|faint|quiet){_MURMUR}",
    "loud": rf"loud{_MURMUR}",
    "murmur": r"(heart )?mur(murs?)?",
    "premature-beats": r"(premature( \w+(?= (beat|contraction)))?|ectopic|extra(?= beat))"
    r"( (beat|contraction)s?)?|extra ?systoles?|ectopy|[bt]r?igeminy|p[av]cs?",
    "irregular": r"(irregularly )?irregular( rhythm)?|arrhythmias?",
    "regular": r"regular( rhythm)?",
    "fast": r"(tachycardi[ac]|fast|rapid)( (heart ?)?rate)?",
    "slow": r"(bradycardi[ac]|slow)( (heart ?)?rate)?",
    "normal": r"normal|healthy|N",
    "abnormal": r"abnormal",
    "unusable": r"unusable",
    "aortic-stenosis": r"aortic (valve )?stenosis|AS",
    "aortic-regurgitation": r"aortic (valve )?(regurgitation|insufficiency)|AR",
    "mitral-stenosis": r"mitral (valve )?stenosis|MS",
    "mitral-regurgitation": r"mitral (valve )?(regurgitation|insufficiency)|MR",
    "mitral-valve-prolapse": r"mitral (valve )?prolapse|mvp",
    "pulmonary-stenosis": r"pulmon(ary|ic) (valve )?stenosis|PS",
    "tricuspid-regurgitation": r"tricuspid (valve )?(regurgitation|insufficiency)|TR",
    "atrial-septal-defect": r"atrial septal defect|asd",
    "ventricular-septal-defect": r"ventricular septal defect|vsd",
    "patent-ductus-arteriosus": r"(patent )?ductus( arteriosus)?|pda",
    "hypertrophic-cardiomyopathy": r"hypertrophic (obstructive )?cardiomyopathy|ho?cm",
    "atrial-fibrillation": r"atrial fibrillation|a ?fib|AF",
    "apex": r"apex|apical|mitral area|MV",
}
_ABBREVIATIONS = set(re.findall(r"\b[A-Z]+\b", " ".join(_PHRASES.values())))
_CONCEPTS = {name.replace("-", "_"): name for name in _PHRASES}
# Chinese and Japanese put no space between words, so each of their characters counts as one.
_WORD = re.compile(r"[\u3040-\u9fff]|[^\W_\u3040-\u9fff]+|[,;]")

BROADER = {
    **dict.fromkeys(
        ("holosystolic", "early-systolic", "mid-systolic", "late-systolic"), "systolic-murmur"
    ),
    **dict.fromkeys(("early-diastolic", "mid-diastolic", "presystolic"), "diastolic-murmur"),
    **dict.fromkeys(("systolic-murmur", "diastolic-murmur", "continuous-murmur"), "murmur"),
    **dict.fromkeys(("s3", "s4"), "gallop"),
    **dict.fromkeys(
        ("gallop", "click", "opening-snap", "ejection-sound", "split-s2"), "extra-sound"
    ),
    **dict.fromkeys(("murmur", "extra-sound"), "abnormal"),
}
"""What each concept is a kind of."""
QUALITIES = (
    *("diamond", "falling", "rising", "plateau"),
    *("low-pitch", "medium-pitch", "high-pitch", "soft", "loud"),
)
"""Of a murmur."""

_NEGATIONS = {"no", "not", "without", "non", "neither", "absent", "except", "excluding", "lacking"}
_ENDS_OF_NEGATION = {"with", "but", "and", "at", "in", ",", ";"}
_ALTERNATIVES = {"or", "nor"}


class Mention(NamedTuple):
    """A phrase that names a concept, or one other word."""

    concept: str | None
    words: tuple[str, ...]
    is_negated: bool
    is_alternative: bool
    """Whether "or" joins it to the one before."""


def mentions(text: str) -> Iterator[Mention]:
    phrases = [(_CONCEPTS.get(found.lastgroup or ""), found[0]) for found in _phrases(text)]
    words = [phrase for _, phrase in phrases]
    is_negated = False
    for at, (concept, phrase) in enumerate(phrases):
        before, after = words[at - 1] if at else "", [*words[at + 1 : at + 4], ";", ";"]
        if phrase in _NEGATIONS and after[0] not in ",;":
            is_negated = True
        elif phrase in _ENDS_OF_NEGATION:
            # A list such as "no click, snap or gallop" goes on past its commas.
            is_negated &= phrase == "," and not _ALTERNATIVES.isdisjoint(after)
        elif phrase not in _ALTERNATIVES and not (phrase == "absent" and before not in ",;"):
            is_absent = after[0] == "absent" and after[1] in ",;"
            parts = tuple(phrase.lower().split())
            yield Mention(concept, parts, is_negated or is_absent, before in _ALTERNATIVES)


def with_broader(concept: str | None) -> Iterator[str]:
    while concept:
        yield concept
        concept = BROADER.get(concept)


def singular(word: str) -> str:
    return word[:-1] if len(word) > 3 and word[-1] == "s" and word[-2] not in "isu" else word


def _phrases(text: str) -> Iterator[re.Match[str]]:
    if not text.isascii():
        text = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
        text = unicodedata.normalize("NFC", text)
    text = re.sub(r"(?i)(?<!\S)-(\w[\w-]*)|\b(\w+)-free\b", r"no \1\2;", text)
    words = _WORD.findall(re.sub(r"(?i)\b(free of|absence of|\w+n['\u2019]t)\b", "no", text))
    if len(words) == 1:
        words = [words[0].upper()]
    return _any_phrase().finditer(
        " ".join(w if w in _ABBREVIATIONS else w.casefold() for w in words)
    )


@cache
def _any_phrase() -> re.Pattern[str]:
    """Slow to compile, and a search by sound never needs it."""
    named = (rf"(?P<{group}>{_PHRASES[name]})(?!\S)" for group, name in _CONCEPTS.items())
    return re.compile("|".join([*named, r"\S+"]))
