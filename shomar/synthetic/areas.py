"""A fictional country: provinces named after trees, districts after flowers."""

import numpy as np
import pandas as pd

from shomar.synthetic.plan import Plan

COUNTRY_CODE = "X"
COUNTRY = "Sampleland:نمونه‌ستان"
TREES = """Cypress:سرو Maple:افرا Oak:بلوط Willow:بید Pine:کاج Walnut:گردو Almond:بادام Olive:زیتون
Poplar:سپیدار Elm:نارون Beech:راش Alder:توسکا Cedar:سدر Fig:انجیر Mulberry:توت Palm:نخل Hazel:فندق
Pistachio:پسته Cherry:گیلاس Apple:سیب Pear:گلابی Peach:هلو Apricot:زردآلو Lemon:لیمو Linden:نمدار
Acacia:اقاقیا Boxwood:شمشاد Yew:سرخدار Hawthorn:زالزالک Jujube:عناب Medlar:ازگیل"""
FLOWERS = """Tulip:لاله Jasmine:یاسمن Violet:بنفشه Narcissus:نرگس Poppy:شقایق Lily:سوسن Iris:زنبق
Lotus:نیلوفر Hyacinth:سنبل Carnation:میخک Dahlia:کوکب Orchid:ارکیده Chamomile:بابونه Clover:شبدر
Saffron:زعفران Primrose:پامچال Petunia:اطلسی Geranium:شمعدانی Camellia:کاملیا Magnolia:ماگنولیا
Sunflower:آفتابگردان Lavender:اسطوخودوس Mallow:پنیرک Thyme:آویشن Basil:ریحان Mint:نعناع
Fennel:رازیانه Buttercup:آلاله Eglantine:نسترن Begonia:بگونیا"""
LANDFORMS = """Plain:دشت Valley:دره Hill:تپه Spring:چشمه Garden:باغ River:رود Harbour:بندر Bridge:پل
Castle:دژ Meadow:مرغزار Forest:جنگل Island:جزیره Lake:دریاچه Pass:گردنه Shore:ساحل Falls:آبشار"""


def _word(words: str, number: int, persian: bool) -> tuple[str, int]:
    """The word at a place in an endlessly repeated list, and how often the list has run out."""
    pairs = words.split()
    laps, place = divmod(number, len(pairs))
    return pairs[place].split(":")[persian], laps


def _province_name(number: int, persian: bool) -> str:
    tree, laps = _word(TREES, number, persian)
    return f"{tree} {laps + 1}" if laps else tree


def _district_name(number: int, persian: bool) -> str:
    flower, laps = _word(FLOWERS, number, persian)
    if not laps:
        return flower
    landform, laps = _word(LANDFORMS, laps - 1, persian)
    name = f"{landform} {flower}" if persian else f"{flower} {landform}"
    return f"{name} {laps + 1}" if laps else name


def make_districts(plan: Plan, rng: np.random.Generator) -> pd.DataFrame:
    """One row a district. The first of each province is its capital, the largest and most urban."""
    number = np.arange(plan.districts)
    province = number * plan.provinces // plan.districts
    capital = np.searchsorted(province, province)
    rank = number - capital
    size = rng.lognormal(0, 0.5, plan.provinces)[province] / (rank + 1)
    size *= rng.lognormal(0, 0.2, plan.districts)
    province_codes = [f"{COUNTRY_CODE}{p + 1:02}" for p in province]
    return pd.DataFrame(
        {
            "code": [f"{p}-{r + 1:02}" for p, r in zip(province_codes, rank, strict=True)],
            "district": [_district_name(n, plan.persian) for n in range(plan.districts)],
            "province_code": province_codes,
            "province": [_province_name(p, plan.persian) for p in province.tolist()],
            "capital": capital,
            "share": size / size.sum(),
            "urban_share": np.where(rank == 0, 0.88, rng.uniform(0.35, 0.75, plan.districts)),
        }
    )


def area_table(plan: Plan, districts: pd.DataFrame) -> pd.DataFrame:
    """Country, provinces and districts, each after its parent, which is named by its code."""
    rows = [(COUNTRY_CODE, COUNTRY.split(":")[plan.persian], "country", "")]
    for (code, name), members in districts.groupby(["province_code", "province"], sort=False):
        rows.append((code, name, "province", COUNTRY_CODE))
        rows += [(row.code, row.district, "district", code) for row in members.itertuples()]
    return pd.DataFrame(rows, columns=["code", "name", "level", "parent"])
