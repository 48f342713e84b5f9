"""Each calendar, described once. Reading, the site's settings and the reports follow from it."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from datetime import date
from typing import NamedTuple

import hijridate
import nepali_datetime
from persiantools.jdatetime import JalaliDate

from jobs.messages import Message, message

SOLAR_HIJRI = "solar_hijri"
GREGORIAN = "gregorian"
SOLAR_YEAR_DAYS = 365.2425
_BUDDHIST_LEAD = 543
# 1 Meskerem of the year 1, as `date.toordinal` counts: 29 August 8 in the Julian calendar.
_ETHIOPIAN_EPOCH = 2796


class Month(NamedTuple):
    label: Message
    spellings: str


@dataclass(frozen=True)
class CalendarEntry:
    name: str
    label: Message
    _: KW_ONLY
    months: tuple[Month, ...]
    first_day: Callable[[int, int], date]  # of a year's month
    known: range  # the years for which `first_day` answers
    written: range  # the years that a person's dates may have
    counted: range  # the years that an office may report on
    # Whether a year's number alone says that it is of this calendar. No two such may overlap.
    by_number: bool = False
    # Words that name it in a heading or beside a date. A dot stands for any dots and spaces.
    marks: str
    hints: str = ""  # a pattern of headings that may mean it, and so raise the question
    separator: str = "/"
    year_days: float = SOLAR_YEAR_DAYS
    caveat: Message | None = None  # told whenever its dates are read


def _ethiopian(year: int, month: int) -> date:
    """Twelve months of 30 days, then 5 or 6. The libraries for so short a rule are little used."""
    return date.fromordinal(_ETHIOPIAN_EPOCH + 365 * (year - 1) + year // 4 + 30 * (month - 1))


def _lunar_hijri(year: int, month: int) -> date:
    return date(*hijridate.Hijri(year, month, 1).to_gregorian().datetuple())


_GREGORIAN_MONTHS = (
    Month(
        message("January"),
        "january|jan|ژانویه|janvier|janv|enero|ene|janeiro|มกราคม|ม.ค.|ینایر|کانون الثانی",
    ),
    Month(
        message("February"),
        "february|feb|فوریه|février|févr|febrero|fevereiro|fev|กุมภาพันธ์|ก.พ.|فبرایر|شباط",
    ),
    Month(message("March"), "march|mar|مارس|mars|marzo|março|มีนาคม|มี.ค."),
    Month(message("April"), "april|apr|آوریل|avril|avr|abril|abr|เมษายน|เม.ย.|أبریل|نیسان"),
    Month(message("May"), "may|مه|می|mai|mayo|maio|พฤษภาคม|พ.ค.|مایو|أیار"),
    Month(message("June"), "june|jun|ژوئن|juin|junio|junho|มิถุนายน|มิ.ย.|یونیو|حزیران"),
    Month(message("July"), "july|jul|ژوئیه|جولای|juillet|juil|julio|julho|กรกฎาคม|ก.ค.|یولیو|تموز"),
    Month(message("August"), "august|aug|اوت|آگوست|août|agosto|ago|สิงหาคม|ส.ค.|أغسطس|آب"),
    Month(
        message("September"),
        "september|sep|sept|سپتامبر|septembre|septiembre|setembro|กันยายน|ก.ย.|سبتمبر|أیلول",
    ),
    Month(
        message("October"),
        "october|oct|اکتبر|octobre|octubre|outubro|ตุลาคม|ต.ค.|أکتوبر|تشرین الأول",
    ),
    Month(
        message("November"),
        "november|nov|نوامبر|novembre|noviembre|novembro|พฤศจิกายน|พ.ย.|نوفمبر|تشرین الثانی",
    ),
    Month(
        message("December"),
        "december|dec|دسامبر|décembre|diciembre|dic|dezembro|ธันวาคม|ธ.ค.|دیسمبر|کانون الأول",
    ),
)

_ENTRIES = (
    CalendarEntry(
        SOLAR_HIJRI,
        message("Solar Hijri"),
        months=(
            Month(message("Farvardin"), "فروردین|farvardin|حمل"),
            Month(message("Ordibehesht"), "اردیبهشت|ordibehesht|ثور"),
            Month(message("Khordad"), "خرداد|khordad|جوزا"),
            Month(message("Tir"), "تیر|tir|سرطان"),
            Month(message("Mordad"), "مرداد|امرداد|mordad|amordad|اسد"),
            Month(message("Shahrivar"), "شهریور|shahrivar|سنبله"),
            Month(message("Mehr"), "مهر|mehr|میزان"),
            Month(message("Aban"), "آبان|aban|عقرب"),
            Month(message("Azar"), "آذر|azar|قوس"),
            Month(message("Dey"), "دی|dey|dei|جدی"),
            Month(message("Bahman"), "بهمن|bahman|دلو"),
            Month(message("Esfand"), "اسفند|esfand|حوت"),
        ),
        first_day=lambda year, month: JalaliDate(year, month, 1).to_gregorian(),
        known=range(1, 9377),
        written=range(1250, 1501),
        counted=range(1250, 1480),
        by_number=True,
        marks="شمسی|خورشیدی|jalali|shamsi|solar|ه.ش",
    ),
    CalendarEntry(
        GREGORIAN,
        message("Gregorian"),
        months=_GREGORIAN_MONTHS,
        first_day=lambda year, month: date(year, month, 1),
        known=range(1, 9999),
        written=range(1800, 2201),
        counted=range(1850, 2101),
        by_number=True,
        marks="میلادی|gregorian|miladi|a.d|g.c|ค.ศ|ई.सं|እ.ኤ.አ",
        separator="-",
    ),
    CalendarEntry(
        "ethiopian",
        message("Ethiopian"),
        months=(
            Month(message("Meskerem"), "meskerem|meskrem|መስከረም"),
            Month(message("Tikimt"), "tikimt|tikemt|tekemt|tiqimt|ጥቅምት"),
            Month(message("Hidar"), "hidar|hedar|ኅዳር|ህዳር|ሕዳር"),
            Month(message("Tahsas"), "tahsas|tahesas|tahisas|ታኅሣሥ|ታህሳስ|ታሕሳስ"),
            Month(message("Tirr"), "tirr|tir|ter|ጥር"),
            Month(message("Yekatit"), "yekatit|yakatit|የካቲት"),
            Month(message("Megabit"), "megabit|magabit|መጋቢት"),
            Month(message("Miyazya"), "miyazya|miazia|miyazia|ሚያዝያ|ሚያዚያ"),
            Month(message("Ginbot"), "ginbot|genbot|ግንቦት"),
            Month(message("Sene"), "sene|senie|ሰኔ"),
            Month(message("Hamle"), "hamle|hamlie|ሐምሌ|ሀምሌ"),
            Month(message("Nehase"), "nehase|nehasse|nehassie|ነሐሴ|ነሀሴ"),
            Month(message("Pagume"), "pagume|pagumen|puagme|ጳጉሜ|ጳጉሜን"),
        ),
        first_day=_ethiopian,
        known=range(1, 9991),
        written=range(1800, 2201),
        counted=range(1850, 2101),
        marks="ethiopian|ethiopic|e.c|e.f.y|ዓ.ም",
        hints="[\u1200-\u137f]|w[oe]reda|kebele",
    ),
    CalendarEntry(
        "bikram_sambat",
        message("Bikram Sambat"),
        months=(
            Month(message("Baisakh"), "baisakh|baishakh|बैशाख|वैशाख"),
            Month(message("Jestha"), "jestha|jeth|jeshtha|जेठ|जेष्ठ"),
            Month(message("Asar"), "asar|ashar|asadh|ashadh|असार|आषाढ"),
            Month(message("Shrawan"), "shrawan|srawan|saun|साउन|श्रावण"),
            Month(message("Bhadra"), "bhadra|bhadau|भदौ|भाद्र"),
            Month(message("Asoj"), "asoj|ashoj|ashwin|aswin|असोज|आश्विन"),
            Month(message("Kartik"), "kartik|kattik|कात्तिक|कार्तिक"),
            Month(message("Mangsir"), "mangsir|mansir|मंसिर|मङ्सिर"),
            Month(message("Poush"), "poush|paush|push|पुस|पुष|पौष"),
            Month(message("Magh"), "magh|माघ"),
            Month(message("Falgun"), "falgun|phalgun|fagun|फागुन|फाल्गुन"),
            Month(message("Chaitra"), "chaitra|chait|चैत|चैत्र"),
        ),
        first_day=lambda year, month: nepali_datetime.date(year, month, 1).to_datetime_date(),
        known=range(nepali_datetime.MINYEAR, nepali_datetime.MAXYEAR),
        written=range(1900, 2201),
        # From 1978. A lower number is taken for a Gregorian year.
        counted=range(2035, 2100),
        marks="bikram|vikram|sambat|samvat|nepali|b.s|वि.सं|बि.सं",
        hints="मिति|miti",
    ),
    CalendarEntry(
        "buddhist",
        message("Buddhist era"),
        months=_GREGORIAN_MONTHS,
        first_day=lambda year, month: date(year - _BUDDHIST_LEAD, month, 1),
        known=range(1 + _BUDDHIST_LEAD, 9999),
        written=range(2400, 2701),
        counted=range(2400, 2644),
        by_number=True,
        marks="buddhist|b.e|พ.ศ",
    ),
    CalendarEntry(
        "lunar_hijri",
        message("Lunar Hijri"),
        months=(
            Month(message("Muharram"), "muharram|moharram|محرم"),
            Month(message("Safar"), "safar|صفر"),
            Month(message("Rabi I"), "rabi i|rabi al awwal|rabiul awal|ربیع الاول|ربیع اول"),
            Month(message("Rabi II"), "rabi ii|rabi al thani|rabiul akhir|ربیع الثانی|ربیع الآخر"),
            Month(message("Jumada I"), "jumada i|jumada al ula|جمادی الاولی|جمادی الاول"),
            Month(
                message("Jumada II"),
                "jumada ii|jumada al akhirah|جمادی الآخره|جمادی الثانیه|جمادی الثانی",
            ),
            Month(message("Rajab"), "rajab|رجب"),
            Month(message("Shaban"), "shaban|shaaban|شعبان"),
            Month(message("Ramadan"), "ramadan|ramazan|رمضان"),
            Month(message("Shawwal"), "shawwal|شوال"),
            Month(message("Dhu al-Qadah"), "dhu al qadah|dhul qadah|ذو القعده|ذی القعده|ذیقعده"),
            Month(message("Dhu al-Hijjah"), "dhu al hijjah|dhul hijjah|ذو الحجه|ذی الحجه|ذیحجه"),
        ),
        first_day=_lunar_hijri,
        known=range(1343, 1500),
        written=range(1250, 1501),
        counted=range(1343, 1500),
        marks="lunar|qamari|ghamari|قمری|a.h|ه.ق",
        hints="hijri|هجری|المیلاد|الولادة|الوفاة",
        year_days=354.367,
        caveat=message(
            "Lunar Hijri dates were converted by the Umm al-Qura calendar. Where months begin "
            "when the moon is sighted, a date may be out by a day or two."
        ),
    ),
)
CALENDARS = {entry.name: entry for entry in _ENTRIES}
