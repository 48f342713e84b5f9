"""The headings that lists and tables have in common, written as `aliases` describes."""


def place(levels: str, where: str) -> str:
    """Each level beside each phrase of its own script, by name before by code."""
    return "|".join(
        f"{level} {phrase} {suffix[not level.isascii()]}"
        for suffix in (("", ""), ("name", "نام"), ("code", "کد"))
        for phrase in where.split("|")
        for level in levels.split("|")
        if not phrase or phrase.isascii() == level.isascii()
    )


HOME = (
    "residence|usual residence|place residence|home|address|"
    "سکونت|محل سکونت|اقامت|محل اقامت|محل زندگی|محل سکونت دائم|"
)
DIED = "death|place death|occurrence|فوت|محل فوت|وقوع|محل وقوع|محل وقوع فوت|محل وفات"
SEX = "sex|gender|جنسیت|جنس|sexe|sexo|sex code|gender code|کد جنسیت|m/f|jensiat|género|الجنس"
RESIDENCE = (
    "residence|urban rural|urban or rural|residence type|area type|settlement type|urbanicity|"
    "شهری روستایی|شهر روستا|شهری یا روستایی|نوع سکونت|نوع محل سکونت|منطقه سکونت|وضعیت سکونت|"
    "نوع منطقه|سکونت"
)
