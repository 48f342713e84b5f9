"""Stocks of names to draw from. Surnames are assembled, so a likeness to anyone is chance."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

ZWNJ = "\u200c"

PERSIAN_MALE = """محمد علی حسین حسن رضا مهدی احمد عباس محمدرضا علیرضا محمود ابراهیم اکبر غلامرضا
اسماعیل مصطفی جواد محسن سعید حمید مجید امیر مرتضی اصغر قاسم یوسف کریم جعفر ناصر داوود ابوالفضل
امیرحسین محمدعلی غلامحسین عبدالله هادی صادق رحیم منصور مسعود موسی کاظم حیدر رسول بهرام فرهاد
یحیی جلال خلیل حبیب محمدحسین علی‌اکبر علی‌اصغر حمیدرضا وحید بهروز پرویز هوشنگ منوچهر جمشید ایرج
خسرو سجاد میلاد امید پیمان بهمن نادر سیاوش کیوان بابک آرش داریوش کوروش شهرام فریدون باقر تقی
طاهر عیسی سلیمان یعقوب ایوب اسحاق رمضان شعبان قربان نصرالله اسدالله عزیز لطیف ستار جبار غفور
یاسر میثم سامان نیما پویا پارسا آرمان کیان سهراب رستم اردشیر بیژن فرزاد مهران مهرداد کامران
شاهین احسان ایمان عرفان یاسین طاها امیرعلی محمدمهدی محمدجواد عبدالرضا غلامعلی حسینعلی هاشم مراد
صفر نوروز فاضل عادل"""
PERSIAN_FEMALE = """فاطمه زهرا مریم معصومه زینب سکینه رقیه خدیجه لیلا صغری کبری طاهره صدیقه اعظم
اکرم زهره نرگس سمیه مرضیه راضیه طیبه منیره پروین مهین شهناز مهناز فریبا فرشته ناهید نسرین سارا
الهام ربابه حلیمه آمنه هاجر بتول عذرا اشرف اقدس ملیحه محبوبه منصوره حمیده سعیده فریده فرزانه
پروانه افسانه سمیرا مینا مهری پری زری شهلا سهیلا ژیلا رویا ندا شیرین سیمین نسترن لاله بنفشه سوسن
نیلوفر یاسمن ریحانه حنانه محدثه عاطفه هانیه مهسا مهتاب ستاره بهاره آزاده گلناز فرناز الناز ساناز
پریسا شیما هستی باران آوا نازنین نگار نگین کوثر اسما حدیث سحر مژگان منیژه توران ایران‌دخت گوهر
جواهر خاور سلطنت بلقیس حوا آسیه جمیله جمیله‌خاتون گل‌بانو ماه‌بانو فاطمه‌زهرا نازنین‌زهرا
ام‌البنین عصمت عفت ثریا فروغ شکوفه"""
PERSIAN_STEMS = """محمد حسین احمد کریم رضا جعفر رحیم حسن صادق مراد ابراهیم عباس قاسم حیدر اکبر
صالح رستم یوسف نظر کاظم باقر شریف عزیز سلیمان قربان امین نور هاشم محمود طاهر اسد فتح جلال کمال
جمال سلطان امیر بهرام خسرو نادر منصور ناصر فرهاد جمشید شعبان رمضان نجف غلام حبیب خلیل لطف نعمت
رحمت همت دهقان زارع کشاورز نجار خیاط عطار صباغ بزاز زرگر آهنگر باغبان شیراز تبریز کرمان کاشان
تهران گیلان همدان یزد زنجان سمنان لاهیج دماوند الوند سهند البرز کارون ارس مهر سپهر بهار سرو
کوهسار رهبر دانش فرهنگ بینش روشن پاک نیک راد آزاد دلاور پهلوان سالار سردار بختیار افشار بیات زند
کیان ساسان بهمن اردلان توکل تقو فاضل عادل عارف واعظ ناظم حکیم سلیم نعیم مقدم معین متین یزدان
ایزد فیروز پیروز سعادت شجاع صابر شاکر ذاکر ظریف غفار ستار جبار قادر قنبر صفر یاور داور گودرز
لهراسب طهماسب سهراب"""
PERSIAN_HEADS = "حاج میر شاه ملا خان آقا گل شیر پیر نیک بیگ شیخ"
PERSIAN_TAILS = "زاده پور نژاد نیا فر منش وند لو خواه دوست"
PERSIAN_PLACES = "اصل مقدم راد علیا سفلی کهن نوده بالاده سرابی دشتی کوهی رودی باغی چشمه"

LATIN_MALE = """John David James Joseph Michael Peter Daniel Paul Robert Samuel Thomas William
Charles George Richard Anthony Francis Stephen Mark Andrew Edward Patrick Emmanuel Henry Simon
Martin Philip Isaac Moses Benjamin Christopher Matthew Luke Adam Victor Vincent Felix Albert
Arthur Frank Harold Leonard Bernard Raymond Dennis Kenneth Brian Kevin Eric Oscar Hugo Carlos
Luis Pedro Miguel Antonio Marco Omar Ibrahim Yusuf Hassan Ahmed Ravi Arjun Kofi Kwame Juma Noah
Liam Ethan Oliver Jacob Aaron Caleb Elias Gabriel Jonas Nathan Owen Ruben Tobias Walter
John-Paul Jean-Pierre"""
LATIN_FEMALE = """Mary Elizabeth Anna Sarah Margaret Grace Maria Ruth Jane Rose Catherine Esther
Helen Alice Susan Agnes Joyce Florence Patricia Martha Rebecca Rachel Christine Dorothy Irene
Lucy Judith Teresa Monica Beatrice Caroline Janet Linda Barbara Nancy Edith Lydia Miriam Naomi
Hannah Emma Olivia Sophia Clara Julia Laura Paula Diana Gloria Victoria Angela Cecilia Eva
Isabel Carmen Lucia Elena Fatima Amina Aisha Zainab Priya Anita Abena Zawadi Faith Mercy Hope
Chloe Emily Amelia Nora Stella Vera Wendy Yvonne Zoe Mary-Ann Anne-Marie"""
LATIN_STEMS = """Ash Black Brad Brook Burn Cald Carl Clay Cold Craw Cross Dal Dun East Elm Fair
Fern Fox Gold Green Grey Hal Hart Hay Hazel High Hol Kings Kirk Lang Lin Long Mar Mill Moor New
North Oak Pen Red Ridge Rock Rose Rush Sand Shel Silver South Stan Stone Thorn Under Wake Wal
West White Wil Win Wood York Ab Bex Cor Dray Ever Farn Gar Hux Ing Jar Kel Lud Mel Nor Os Pem
Quin Rad Sel Til Up"""
LATIN_TAILS = """son ton ley field ford wood well man er by worth ham more stead wick croft dale
ridge land bury brook shaw hurst combe gate stone ward ing den low"""


@dataclass(frozen=True)
class Names:
    """Names with their relative frequencies."""

    names: Sequence[str]
    weights: Sequence[float]

    @classmethod
    def ranked(cls, names: Sequence[str], flatten: float = 2.0) -> Self:
        """Give names, commonest first, the frequencies of Zipf's law."""
        distinct = list(dict.fromkeys(names))
        return cls(distinct, [1 / (rank + flatten) for rank in range(1, len(distinct) + 1)])

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        weights = np.asarray(self.weights, dtype=float)
        return rng.choice(np.array(self.names, dtype=object), size, p=weights / weights.sum())


@dataclass(frozen=True)
class NameStock:
    male: Names
    female: Names
    surnames: Names


def _scattered(names: list[str]) -> list[str]:
    """A fixed shuffle, so that rank says nothing about a name's stem."""
    return [names[i] for i in np.random.default_rng(0).permutation(len(names))]


def _persian_surnames() -> list[str]:
    stems = PERSIAN_STEMS.split()
    plain = [stem + ("یی" if stem.endswith("ا") else "ی") for stem in stems]
    tailed = [stem + ZWNJ + tail for stem in stems for tail in PERSIAN_TAILS.split()]
    headed = [head + ZWNJ + name for head in PERSIAN_HEADS.split() for name in plain]
    placed = [f"{name} {place}" for name in plain + tailed for place in PERSIAN_PLACES.split()]
    return plain + _scattered(tailed + headed) + _scattered(placed)


def _latin_surnames() -> list[str]:
    plain = _scattered([a + b for a in LATIN_STEMS.split() for b in LATIN_TAILS.split()])
    return plain + _scattered([f"{a}-{b}" for a in plain[:150] for b in plain[150:250]])


@cache
def built_in_names(persian: bool) -> NameStock:
    male, female = (PERSIAN_MALE, PERSIAN_FEMALE) if persian else (LATIN_MALE, LATIN_FEMALE)
    surnames = _persian_surnames() if persian else _latin_surnames()
    return NameStock(
        Names.ranked(male.split()), Names.ranked(female.split()), Names.ranked(surnames, 10)
    )
