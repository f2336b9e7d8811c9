"""The words in which people write times: months, seasons, weekdays, counts and time zones."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Iterable


def folded(text: str) -> str:
    """Return the text in lower case and without accents, as the words here are kept.

    >>> folded("Février")
    'fevrier'
    """
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", "".join(x for x in letters if not unicodedata.combining(x)))


def _numbered(*lists: str, first: int = 1, step: int = 1) -> dict[str, int]:
    """Number the words of each list in turn. A slash separates two spellings of one word."""
    return {
        word: first + step * place
        for words in lists
        for place, spellings in enumerate(folded(words).split())
        for word in spellings.split("/")
    }


def _with_abbreviations(words: Iterable[tuple[str, int]], shortest: int) -> dict[str, int]:
    """Add every beginning of a word that can have only one meaning."""
    meanings = defaultdict(set)
    for word, number in words:
        for length in range(min(shortest, len(word)), len(word) + 1):
            meanings[word[:length]].add(number)
    return {word: numbers.pop() for word, numbers in meanings.items() if len(numbers) == 1}


_MONTH_NAMES = _numbered(
    "January February March April May June July August September October November December",
    "Januar/Jänner Februar März/Maerz/Mrz April Mai Juni Juli August September Oktober November "
    "Dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre/setiembre octubre noviembre "
    "diciembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "gener febrer març abril maig juny juliol agost setembre octubre novembre desembre",
    "januari februari maart/mrt april mei juni juli augustus september oktober november december",
    # Danish, Norwegian, Swedish and Indonesian, where they differ from the above.
    "januar februar marts/maret april maj juni juli augusti/agustus september oktober november "
    "desember",
    "tammikuuta helmikuuta maaliskuuta huhtikuuta toukokuuta kesäkuuta heinäkuuta elokuuta "
    "syyskuuta lokakuuta marraskuuta joulukuuta",
    "ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie "
    "decembrie",
    "január február március április május június július augusztus szeptember október november "
    "december",
    "styczeń/stycznia luty/lutego marzec/marca kwiecień/kwietnia maja czerwiec/czerwca "
    "lipiec/lipca sierpień/sierpnia wrzesień/września października listopada grudzień/grudnia",
    "leden/ledna února březen/března duben/dubna květen/května červen/června července/červenec "
    "srpen/srpna září říjen/října listopadu prosinec/prosince",
    "Ocak Şubat Mart Nisan Mayıs/Mayis Haziran Temmuz Ağustos Eylül Ekim Kasım/Kasim Aralık/Aralik",
    "январь/января февраль/февраля марта апрель/апреля май/мая июнь/июня июль/июля августа "
    "сентябрь/сентября октябрь/октября ноябрь/ноября декабрь/декабря",
    "січень/січня лютий/лютого березень/березня квітень/квітня травень/травня червень/червня "
    "липень/липня серпень/серпня вересень/вересня жовтень/жовтня листопада грудень/грудня",
    "Ιανουάριος/Ιανουαρίου Φεβρουάριος/Φεβρουαρίου Μάρτιος/Μαρτίου Απρίλιος/Απριλίου Μάιος/Μαΐου "
    "Ιούνιος/Ιουνίου Ιούλιος/Ιουλίου Αύγουστος/Αυγούστου Σεπτέμβριος/Σεπτεμβρίου "
    "Οκτώβριος/Οκτωβρίου Νοέμβριος/Νοεμβρίου Δεκέμβριος/Δεκεμβρίου",
    "一月 二月 三月 四月 五月 六月 七月 八月 九月 十月 十一月 十二月",
)
ENGLISH_MONTHS = (
    "jan",
    "feb",
    "mar",
    "apr",
    "may",
    "jun",
    "jul",
    "aug",
    "sep",
    "oct",
    "nov",
    "dec",
)
# "Mar" also begins the Finnish for November, so whole words and English abbreviations come last.
MONTHS = (
    _with_abbreviations(_MONTH_NAMES.items(), 3)
    | _MONTH_NAMES
    | _numbered(" ".join(ENGLISH_MONTHS))
)
# The Turkish for February keeps its accent, since "sub-01" is the usual id of a study's subject.
MONTHS["şub"] = MONTHS.pop("sub")

# Each season and university term has the month in which it is under way in the northern hemisphere.
WINTER = 1
SEASONS = _numbered(
    "winter/wi spring/spr/sp summer/sum/su autumn/fall/aut/fa",
    "Winter Frühling/Frühjahr Sommer Herbst",
    "WS/WiSe/Wintersemester FS/Frühjahrssemester SS/SoSe/Sommersemester HS/Herbstsemester",
    "hiver printemps été automne",
    "invierno primavera verano otoño",
    "inverno primavera estate/verão autunno/outono",
    "vinter/talvi lente/voorjaar/vår/forår/kevät zomer/sommar/kesä herfst/najaar/höst/høst/syksy",
    "zima/зима wiosna/весна lato/лето jesień/осень",
    "冬/冬季 春/春季 夏/夏季 秋/秋季",
    "Hilary/Lent/Epiphany Easter/Trinity Summer Michaelmas",
    first=WINTER,
    step=3,
)

# One language at a time, because "ma" is Monday in Dutch and Tuesday in Spanish.
WEEKDAYS = [
    _with_abbreviations(_numbered(days).items(), 2)
    for days in (
        "Monday Tuesday Wednesday/Weds Thursday Friday Saturday Sunday",
        "Montag Dienstag Mittwoch Donnerstag Freitag Samstag/Sonnabend Sonntag",
        "lundi mardi mercredi jeudi vendredi samedi dimanche",
        "lunes martes miércoles jueves viernes sábado domingo",
        "segunda terça quarta quinta sexta sábado domingo",
        "lunedì martedì mercoledì giovedì venerdì sabato domenica",
        "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
        "måndag tisdag/tirsdag onsdag torsdag fredag lördag/lørdag söndag/søndag",
        "poniedziałek wtorek środa czwartek piątek sobota niedziela",
        "понедельник/пн вторник среда четверг/чт пятница/пт суббота/сб воскресенье/вс",
        "星期一/周一 星期二/周二 星期三/周三 星期四/周四 星期五/周五 星期六/周六 星期日/周日",
        "月曜日 火曜日 水曜日 木曜日 金曜日 土曜日 日曜日",
    )
]
PARTS_OF_DAY = _numbered("dawn morning/am noon/midday/lunch afternoon/pm evening night")
PARTS_OF_PERIOD = _numbered("early mid late")

_ROMAN_DIGITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_ROMAN_TENS = ("", "x", "xx", "xxx", "xl", "l", "lx", "lxx", "lxxx", "xc")
COUNTS = {_ROMAN_TENS[k // 10] + _ROMAN_DIGITS[k % 10]: k for k in range(1, 100)} | _numbered(
    "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen "
    "sixteen seventeen eighteen nineteen twenty",
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth "
    "fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth",
)
LETTERS = _numbered(" ".join("abcdefghijklmnopqrstuvwxyz"))

# The stages of a study. Any numbered waves, such as "Week 4", belong at stage 0.
STAGES = _numbered(
    "screening baseline/before/pre/pretest/preseason/start/vorher/avant/antes "
    "during/midline/midterm/midpoint "
    "after/post/posttest/postseason/endline/end/nachher/après/después followup",
    first=-2,
)

# After a number, these words say whether it counts backwards or forwards, as in "300 BC".
DIRECTIONS = dict.fromkeys(("bc", "bce", "ago", "before"), -1) | dict.fromkeys(("ad", "ce"), 1)

# What people write as the end of something that has not ended.
STILL_OPEN = frozenset({"present", "current", "now", "today", "ongoing", "open", "active"})

# The usual length of each unit in days, by which a week outranks a day in "Day 2, Week 1".
DAYS_IN = {
    word: days
    for days, words in {
        365.25: "year years yr y fy ay jahr année an año ano anno jaar 年 년",
        182.6: "half h semester sem semestre halbjahr",
        121.8: "term trimester",
        91.3: "quarter q qtr quartal trimestre",
        30.4: "month months mo m monat mois mes mese maand 月 월",
        7: "week weeks wk w kw cw woche semaine semana settimana",
        1: "day days d tag jour día giorno dag 日 일",
        1 / 24: "hour hours hr hrs",
        1 / 1440: "minute minutes min",
        1 / 86400: "second seconds sec",
    }.items()
    for word in folded(words).split()
}

# North America's zones, whose names hold all year, as in "ET" and "Pacific Time".
REGIONS = {
    "E": "America/New_York",
    "C": "America/Chicago",
    "M": "America/Denver",
    "P": "America/Los_Angeles",
}
# Hours ahead of UTC. CST and the other American names are read as RFC 5322 defines them for mail.
ZONES = {
    name: hours
    for hours, names in {
        -10: "HST", -9: "AKST", -8: "PST AKDT", -7: "MST PDT", -6: "CST MDT", -5: "EST CDT",
        -4: "EDT AST", -3.5: "NST", -3: "ADT BRT ART", -2.5: "NDT", 0: "UTC UT GMT WET",
        1: "CET MEZ BST WEST WAT", 2: "CEST MESZ EET SAST CAT", 3: "EEST MSK EAT", 4: "GST",
        5: "PKT", 5.5: "IST", 7: "ICT WIB", 8: "SGT HKT AWST PHT MYT", 9: "JST KST", 9.5: "ACST",
        10: "AEST", 10.5: "ACDT", 11: "AEDT", 12: "NZST", 13: "NZDT",
    }.items()
    for name in names.split()
}  # fmt: skip
