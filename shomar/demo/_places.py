"""A made-up place of death for the synthetic lists, so that a report can show who is missed."""

import numpy as np
import pandas as pd

# The heading, and the words for at home and in hospital.
WORDS = {
    "en": ("Place of death", "Home", "Hospital"),
    "es": ("Lugar de defunción", "Domicilio", "Hospital"),
    "fa": ("مکان فوت", "منزل", "بیمارستان"),
    "fr": ("Lieu du décès", "Domicile", "Hôpital"),
}
AT_HOME = {"registered": 0.25, "unregistered": 0.55}


def with_places(
    lists: dict[str, pd.DataFrame], truth: pd.DataFrame, language: str, seed: int
) -> dict[str, pd.DataFrame]:
    """It depends on registration alone, which leaves the two lists independent."""
    heading, home, hospital = WORDS[language]
    people = {
        source: rows["record_id"].map(
            truth[truth["source"] == source].set_index("record_id")["person_id"]
        )
        for source, rows in lists.items()
    }
    everyone = pd.Index(truth["person_id"].unique())
    chance = np.where(
        everyone.isin(people["civil"]), AT_HOME["registered"], AT_HOME["unregistered"]
    )
    luck = np.random.default_rng([seed, len(everyone)]).random(len(everyone))
    places = pd.Series(np.where(luck < chance, home, hospital), everyone)
    return {
        source: rows.assign(**{heading: people[source].map(places).fillna(hospital).to_numpy()})
        for source, rows in lists.items()
    }
