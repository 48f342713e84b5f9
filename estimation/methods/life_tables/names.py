"""The sexes, model families and summary indices, by key and by name."""

from jobs.messages import Refusal, message

SEX_RATIO_AT_BIRTH = 1.05

SEXES = {"both": message("Both sexes"), "male": message("Male"), "female": message("Female")}

COALE_DEMENY = {
    "west": message("Coale-Demeny West"),
    "north": message("Coale-Demeny North"),
    "south": message("Coale-Demeny South"),
    "east": message("Coale-Demeny East"),
}
UNITED_NATIONS = {
    "general": message("UN General"),
    "latin_american": message("UN Latin American"),
    "chilean": message("UN Chilean"),
    "south_asian": message("UN South Asian"),
    "far_eastern": message("UN Far Eastern"),
}
FAMILIES = COALE_DEMENY | UNITED_NATIONS

INDICES = {
    "1q0": message("Infant mortality (1q0)"),
    "5q0": message("Under-five mortality (5q0)"),
    "45q15": message("Adult mortality, ages 15 to 60 (45q15)"),
    "20q60": message("Old-age mortality, ages 60 to 80 (20q60)"),
    "e0": message("Life expectancy at birth (e0)"),
}
# The exact ages between which each index is the probability of dying.
INDEX_AGES = {"1q0": (0, 1), "5q0": (0, 5), "45q15": (15, 60), "20q60": (60, 80)}


def check_probability(name: str, value: float) -> None:
    if not 0 < value < 1:
        raise Refusal(
            "%(name)s must lie between 0 and 1, not %(value)s. Write 25 per 1,000 as 0.025.",
            name=name,
            value=f"{value:g}",
        )


def check_positive(name: str, value: float) -> None:
    if not 0 < value < float("inf"):
        raise Refusal("%(name)s must be above zero, not %(value)s.", name=name, value=f"{value:g}")


def check_indices(targets: dict[str, float]) -> None:
    for name, value in targets.items():
        (check_probability if name in INDEX_AGES else check_positive)(name, value)
    if targets.get("1q0", 0) >= targets.get("5q0", 1):
        raise Refusal("Infant mortality (1q0) must be lower than under-five mortality (5q0).")


def no_match(targets: dict[str, float]) -> Refusal:
    return Refusal(
        "No life table of this model has %(targets)s. Check the figures or try another model.",
        targets=", ".join(f"{name} = {value:.6g}" for name, value in targets.items()),
    )
