"""Reads columns that hold one of a few values, in words or in codes."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import permutations

from jobs.messages import Message, message
from registry.reading.choices import YES_OR_NO, Dialogue, not_allowed
from registry.reading.grid import Column
from registry.reading.parsed import Parsed
from registry.reading.text import fold, is_unknown, vocabulary, words


@dataclass(frozen=True)
class Coding:
    labels: dict[str, Message]  # by value
    spellings: dict[str, str]  # folded word -> value
    usual: tuple[str, ...]  # the schemes to offer for its codes


_MOST_OF_A_COLUMN = 0.8
_BOTH = (
    "both|both sexes|total|all|persons|t|ambos|ensemble|کل|جمع|جمع کل|کل کشور|هر دو|مجموع|جمله|"
    "المجموع|الجملة|الإجمالی|jumla|jumlah|toplam|insgesamt|totale|всего"
)

SEX = Coding(
    {"M": message("Male"), "F": message("Female")},
    vocabulary(
        {
            "M": "m|male|males|man|men|boy|boys|masculin|masculino|homme|hombre|mard|"
            "sons|masc|hommes|hombres|homens|homem|varones|garçons|laki-laki|"
            "varón|erkek|wanaume|männlich|männer|maschi|мужчины|мужской|पुरुष|পুরুষ|ወንድ|ชาย|"
            "مرد|مردان|مذکر|پسر|پسران|آقا|ذکور|ذکر",
            "F": "f|female|females|woman|women|girl|girls|w|féminin|femenino|feminino|femme|mujer|"
            "daughters|fem|femmes|mujeres|mulheres|mulher|filles|perempuan|"
            "kadın|wanawake|weiblich|frauen|femmine|женщины|женский|महिला|মহিলা|ሴት|หญิง|"
            "zan|زن|زنان|ز|مونث|دختر|دختران|خانم|اناث|انثی",
            "both": f"{_BOTH}|ambos sexos|les deux sexes|دو جنس|هر دو جنس|مرد و زن|زن و مرد",
            "": "u|x|other|ambiguous|indeterminate|undetermined|مبهم|خنثی",
        }
    )
    | {"♂": "M", "♀": "F"},
    ("1=M,2=F", "1=F,2=M", "0=F,1=M", "0=M,1=F", "م=M", "م=F", "h=M,m=F", "h=M,m=M"),
)
RESIDENCE = Coding(
    {"urban": message("Urban"), "rural": message("Rural")},
    vocabulary(
        {
            "urban": "urban|u|city|town|urbain|urbano|urbana|"
            "شهری|شهر|ش|نقاط شهری|مناطق شهری|شهرنشین|حضر",
            "rural": "rural|r|village|روستایی|روستائی|روستا|ر|ده|نقاط روستایی|مناطق روستایی|"
            "روستانشین|ریف",
            "both": f"{_BOTH}|شهری و روستایی",
        }
    ),
    ("1=urban,2=rural", "1=rural,2=urban", "0=rural,1=urban", "0=urban,1=rural"),
)
STILLBORN_WORDS = "stillbirth|stillborn|fetal death|مرده زا|مرده زایی|مرده زاد|مرده به دنیا آمده"
STILLBIRTH = Coding(
    YES_OR_NO,
    vocabulary(
        {
            "yes": f"yes|y|true|x|بله|بلی|آری|دارد|{STILLBORN_WORDS}",
            "no": "no|n|false|live birth|live|خیر|نه|زنده|زنده زا",
        }
    )
    | dict.fromkeys("✓✔√*×", "yes"),
    ("1=yes,2=no", "1=no,2=yes"),
)
AGE_UNIT = Coding(
    {
        "hour": message("Hours"),
        "day": message("Days"),
        "month": message("Months"),
        "year": message("Years"),
    },
    vocabulary(
        {
            "second": "second|seconds|segundo|segundos|ثانیه",
            "minute": "minute|minutes|min|mins|دقیقه|minuto|minutos",
            "hour": "hour|hours|h|hr|hrs|ساعت|ساعته|heure|heures|hora|horas|"
            "ساعة|ساعات|saa|masaa|jam|saat|stunden|ore",
            "day": "day|days|d|dy|dys|روز|روزه|jour|jours|día|días|یوم|یوما|ایام|"
            "siku|hari|gün|tag|tage|giorni|дней|दिन|দিন|ቀን|วัน",
            "week": "week|weeks|w|wk|wks|هفته|semana|semanas|semaine|semaines",
            "month": "month|months|m|mo|mos|mon|mth|mths|ماه|ماهه|"
            "mois|mes|meses|اشهر|شهرا|شهور|mnths|"
            "mwezi|miezi|bulan|ay|monat|monate|mesi|месяцев|महिना|মাস|ወር|เดือน",
            "year": "year|years|y|yr|yrs|yo|سال|ساله|سالگی|an|ans|"
            "année|années|año|años|سنه|سنوات|عام|"
            "mwaka|miaka|tahun|yıl|jahr|jahre|anni|лет|वर्ष|বছর|ዓመት|ปี",
        }
    ),
    (
        "1=year,2=month,3=day,4=hour",
        "1=hour,2=day,3=month,4=year",
        "1=day,2=month,3=year",
        "1=year,2=month,3=day",
    ),
)


# As Spanish, Portuguese, French and Arabic forms write them. Elsewhere they mean other things.
_UNITS_BESIDE_AN_AGE = {"a": "year", "j": "day", "شهر": "month"}


def read_codes(
    column: Column, coding: Coding, field: str, heading: str, dialogue: Dialogue, both: bool = False
) -> Parsed:
    """`both` lets a table's row stand for both sexes, or for urban and rural together."""
    keys = [code_key(text) for text in column.values]
    meanings = coding.spellings | _evident(coding, set(keys)) | _legend(heading, coding)
    answer = _scheme(dialogue.answer("codes", field), coding, field)
    meanings |= answer
    unexplained = set(keys) - set(meanings)
    schemes = [each for each in coding.usual if _fits(each, set(keys), unexplained)]
    if not schemes and not answer and (pairings := _pairings(column, keys, unexplained, coding)):
        _ask(pairings, coding, field, heading, dialogue)
    # Under 1 and 2, a 0 is a code for "unknown" that no answer would explain.
    if schemes and not (unexplained.isdisjoint("12مh") and (answer or set(keys) - {"0", ""})):
        _ask(schemes, coding, field, heading, dialogue)

    def read(text: str, key: str) -> tuple[str, str]:
        value = meanings.get(key)
        if value is None or (value == "both" and not both):
            return "", "" if is_unknown(text) else "unreadable"
        return value, ""

    return Parsed.of(column, list(map(read, column.values, keys)))


def code_key(text: str) -> str:
    if number := re.fullmatch(r"0*(\d+?)(?:\.0+)?", text):
        return number[1]
    # A code beside its word, as in "1 - Male", is read by the word.
    return re.sub(r"^\d+(?=\D)|(?<=\D)\d+$", "", fold(text)) or text


def _evident(coding: Coding, keys: set[str]) -> dict[str, str]:
    if coding is STILLBIRTH and "2" not in keys:
        return {"0": "no", "1": "yes"}
    if coding is AGE_UNIT:
        return _UNITS_BESIDE_AN_AGE
    if coding is SEX and "f" in keys and "m" not in keys:
        return {"h": "M"}
    # م begins both مرد and مونث, but beside ز it can be only the first.
    return {"م": "M"} if coding is SEX and "ز" in keys else {}


def _legend(heading: str, coding: Coding) -> dict[str, str]:
    """The codes that a heading such as "Sex (1=male, 2=female)" explains."""
    tokens = [each for each in words(heading) if each.isdecimal() or each in coding.spellings]
    pairs = [sorted(tokens[start : start + 2]) for start in range(0, len(tokens), 2)]
    if all(len(pair) == 2 and pair[0].isdecimal() and not pair[1].isdecimal() for pair in pairs):
        return {code: coding.spellings[word] for code, word in pairs}
    return {}


def _scheme(answer: str, coding: Coding, field: str) -> dict[str, str]:
    meanings = {}
    for pair in filter(None, answer.split(",")):
        code, _, word = pair.partition("=")
        if fold(word) not in coding.spellings:
            raise not_allowed(f"codes.{field}", pair, (f"{code}={each}" for each in coding.labels))
        meanings[code_key(code.strip())] = coding.spellings[fold(word)]
    return meanings


def _pairings(column: Column, keys: list[str], unexplained: set[str], coding: Coding) -> list[str]:
    """Where a few words of an unknown language fill most of a column, the ways to pair them off."""
    rows: Counter[str] = Counter()
    for text, key, count in zip(column.values, keys, column.counts(), strict=True):
        rows[key] += count * (not is_unknown(text))
    if coding not in (SEX, RESIDENCE, AGE_UNIT):
        return []
    values = ("year", "month", "day") if coding is AGE_UNIT else tuple(coding.labels)
    common = [key for key, count in rows.most_common(len(values)) if count and key.isalnum()]
    is_strange = len(common) > 1 and unexplained.issuperset(common)
    if not is_strange:
        return []
    if sum(rows[key] for key in common) < _MOST_OF_A_COLUMN * rows.total():
        return []
    orders = permutations(values, len(common))
    return [",".join(map("=".join, zip(sorted(common), each, strict=True))) for each in orders]


def _fits(scheme: str, keys: set[str], unexplained: set[str]) -> bool:
    codes = {pair.partition("=")[0] for pair in scheme.split(",")}
    if "0" in codes:
        return "0" in keys and "2" not in keys and bool(codes & unexplained)
    return bool(codes & unexplained) and ("2" in keys or "0" not in keys or "1" not in codes)


def _ask(schemes: list[str], coding: Coding, field: str, heading: str, dialogue: Dialogue) -> None:
    def label(scheme: str) -> Message:
        pairs = [pair.split("=") for pair in scheme.split(",")]
        first, *rest = (
            message("%(code)s = %(meaning)s", code=code, meaning=coding.labels[value])
            for code, value in pairs
        )
        for following in rest:
            first = message("%(first)s, %(second)s", first=first, second=following)
        return first

    dialogue.ask(
        f"codes.{field}",
        message("What do the codes in the column “%(heading)s” mean?", heading=heading),
        {scheme: label(scheme) for scheme in schemes},
    )
