"""The days of the week on which a train runs, as timetables print them. Monday is 0."""

import re
import unicodedata

from linectl.formats.common import cells

Weekdays = frozenset[int]
DAILY = Weekdays(range(7))
SATURDAY, SUNDAY = 5, 6

_NAMES = (
    "m mo mon monday mondays montag montags lun lundi lunedì",
    "t tu tue tues tuesday tuesdays di dienstag dienstags mar mardi martedì",
    "w we wed weds wednesday wednesdays mi mittwoch mittwochs mer mercredi mercoledì",
    "th thu thur thurs thursday thursdays do donnerstag donnerstags jeu jeudi gio giovedì",
    "f fr fri friday fridays freitag freitags ven vendredi venerdì",
    "s sa sat sats saturday saturdays samstag samstags sam samedi sab sabato",
    "su sun suns sunday sundays so sonntag sonntags dim dimanche dom domenica",
)
_DAY = {word: day for day, words in enumerate(_NAMES) for word in words.split()}
_GROUPS = {
    **dict.fromkeys(("daily", "everyday", "täglich", "tgl", "giornaliero", "quotidien"), DAILY),
    **dict.fromkeys(("werktags", "werktag", "feriale", "feriali"), Weekdays(range(6))),
    **dict.fromkeys(("weekend", "weekends", "wochenende"), Weekdays((SATURDAY, SUNDAY))),
    **dict.fromkeys(("festivo", "festivi"), Weekdays((SUNDAY,))),
}
_THROUGH = {"-", "to", "through", "thru", "bis", "à", "au", "a", "al"}
_EXCEPT = {"except", "ex", "exc", "excl", "not", "ausser", "nicht", "sauf", "escluso", "tranne"}
_FILLERS = {
    *("only", "and", "on", "runs", "run", "nur", "und", "et", "du", "le", "e", "dal", "solo"),
    *("holidays", "public", "bank", "feiertags", "feiertage", "fêtes", "service", "timetable"),
}
_BRITISH = re.compile(r"((?:Th|Su|[MTWFS])+)([OX])")
_WEEK = re.compile(r"[M._-][TD._-][WM._-][TD._-][F._-][S._-][S._-]")  # MTWTF--
_RUN_TOGETHER = re.compile(r"(?=.*[a-z])(?:Mo|Tu|We|Th|Fr|Sa|Su|[MWF]){2,7}")  # SaSu
_JAPANESE = {
    **dict.fromkeys(("全日", "毎日"), DAILY),
    "平日": Weekdays(range(5)),
    **dict.fromkeys(("休日", "祝日", "休", "祝"), Weekdays((SUNDAY,))),
    **{
        f"{sign}{end}": Weekdays((day,))
        for end in ("曜日", "曜", "")
        for day, sign in enumerate("月火水木金土日")
    },
}
_JAPANESE_WORD = re.compile("|".join(_JAPANESE))
_JAPANESE_PHRASE = re.compile(
    rf"((?:(?>{_JAPANESE_WORD.pattern})[・、,/ ]?)+?)(?:は|のみ)?(運休|運転|運行|ダイヤ|用)?"
)


def parse(text: str, six_day_week: bool = False) -> Weekdays | None:
    """Return the days that a code or a phrase names, or None if it is about anything else.

    In a `six_day_week`, as on older British timetables, Saturday is a weekday.
    """
    if re.fullmatch("[①-⑦][①-⑦ ,–-]{0,20}", text):
        return numbered(text)
    text = unicodedata.normalize("NFKC", text).strip(" ()[]")
    if len(text) > 80:
        return None
    if _WEEK.fullmatch(text) and text.strip("-._"):
        return Weekdays(day for day, letter in enumerate(text) if letter not in "-._")
    if _RUN_TOGETHER.fullmatch(text):
        return Weekdays(_DAY[day.lower()] for day in re.findall("[A-Z][a-z]?", text))
    if code := _BRITISH.fullmatch(text):
        days = Weekdays(_DAY[day.lower()] for day in re.findall("Th|Su|.", code[1]))
        return days if code[2] == "O" else DAILY - days
    if phrase := _JAPANESE_PHRASE.fullmatch(text):
        days = Weekdays().union(*(_JAPANESE[word] for word in _JAPANESE_WORD.findall(phrase[1])))
        return DAILY - days if phrase[2] == "運休" else days
    return _phrase(cells.fold(text), Weekdays(range(6 if six_day_week else 5)))


def is_code(text: str) -> bool:
    """Whether text starts with a code such as SO (Saturdays only) or MX (not Mondays)."""
    return bool(_BRITISH.fullmatch(text.strip("(").partition(" ")[0].rstrip(":=)")))


def numbered(text: str) -> Weekdays | None:
    """Read days given in digits: 1111100, 12345--, 1-5. Only its place can say that text is one."""
    text = re.sub(r"[\s,.]", "", cells.fold(text)).replace("–", "-")
    if re.fullmatch("[01]{7}|[yn]{7}", text):
        return Weekdays(day for day, bit in enumerate(text) if bit in "1y")
    if re.fullmatch("[1_-][2_-][3_-][4_-][5_-][6_-][7_-]", text) and text.strip("_-"):
        return Weekdays(day for day, digit in enumerate(text) if digit.isdigit())
    if not re.fullmatch("(?:[1-7](?:-[1-7])?){1,7}", text):
        return None
    spans = re.findall("([1-7])(?:-([1-7]))?", text)
    return Weekdays().union(*(_span(int(a) - 1, int(b or a) - 1) for a, b in spans))


def _span(first: int, last: int) -> Weekdays:
    return Weekdays((first + step) % 7 for step in range((last - first) % 7 + 1))


def _phrase(text: str, weekdays: Weekdays) -> Weekdays | None:
    text = re.sub("[–—]", "-", text).replace("every day", "daily")
    words = [word for word in re.findall(r"[^\W_]+|-", text) if word not in _FILLERS]
    if len(words) == 1 == len(words[0]):  # a lone letter is a footnote
        return None
    if words[-1:] == ["excepted"]:
        words = ["except", *words[:-1]]
    named, barred = set[int](), set[int]()
    into, at = named, 0
    while at < len(words):
        word = words[at]
        if word in _EXCEPT:
            into = barred
        elif word in _DAY:
            last = words[at + 2] if at + 2 < len(words) and words[at + 1] in _THROUGH else None
            into |= _span(_DAY[word], _DAY.get(last or "", _DAY[word]))
            at += 2 if last in _DAY else 0
        elif word in _GROUPS or word in ("weekday", "weekdays"):
            into |= _GROUPS.get(word, weekdays)
        else:
            return None
        at += 1
    return Weekdays(named or DAILY) - barred if named or barred else None
