from random import Random

import pandas as pd
import pytest
from django.core.management import call_command

from benchmarks.linkage_accuracy import CASES, results
from benchmarks.linkage_scoring import score_file
from linkage.engine import link
from shomar.synthetic.slips import mistype
from tests.engine.frames import accuracy, synthetic
from tests.needs import reference

# These are slow, so the benchmark links them whole and a test links a part. Lists with no names
# cannot be cut: a few districts of them are far easier than all.
LONG = ("bangladesh", "cross_script", "east_africa")


@pytest.mark.parametrize("name", LONG)
def test_a_few_districts_of_the_long_reference_lists_reach_the_same_targets(name, tmp_path):
    case = CASES[name]
    folder = reference("linkage", case.folder)
    truth, deaths = (pd.read_csv(folder / f"{it}.csv", dtype=str) for it in ("truth", "totals"))
    lists = {it: pd.read_csv(folder / f"{it}.csv", dtype=str) for it in ("health", "civil")}
    homes = pd.concat(lists, names=["source"]).reset_index().merge(truth)
    homes = homes.groupby("person_id")["district"].last()
    truth = truth[truth["person_id"].map(homes).isin(sorted(set(deaths["district"]))[::7])]
    truth.to_csv(tmp_path / "truth.csv", index=False)
    for source, rows in lists.items():
        own = truth["record_id"][truth["source"] == source]
        rows[rows["record_id"].isin(own)].to_csv(tmp_path / f"{source}.csv", index=False)
    call_command(*case.arguments(tmp_path, tmp_path / "out"))
    score, summary = results(tmp_path / "out", tmp_path)
    assert case.holds(score, summary), (str(score), summary["total"], score.true_total)


@pytest.mark.parametrize("name", [name for name in CASES if name not in LONG])
def test_the_command_reaches_its_targets_on_the_reference_lists(name, tmp_path):
    case = CASES[name]
    folder = reference("linkage", case.folder)
    call_command(*case.arguments(folder, tmp_path))
    score, summary = results(tmp_path, folder)
    assert case.holds(score, summary), (str(score), summary.get("total"))


def test_a_dirty_list_of_names_and_birth_dates_does_not_snowball(tmp_path):
    folder = reference("linkage", "febrl3")
    unused = "soc_sec_id state street_number address_1 address_2 suburb postcode"
    call_command("link", folder / "a.csv", ignore=unused.split(), out=tmp_path)
    assert score_file(tmp_path / "clusters.csv", folder / "truth.csv").f1 > 0.95


def test_a_district_of_thirty_deaths_links_as_well_as_a_large_one():
    scores = [accuracy(synthetic(30, districts=1, seed=seed)) for seed in range(10)]
    assert sum(score.false_pairs + score.missed_pairs for score in scores) <= 1


def test_three_sources_are_linked():
    assert accuracy(synthetic(1500, coverage=(0.8, 0.85, 0.6))).f1 > 0.995


def test_latin_names_and_a_birth_date_are_enough():
    records = synthetic(1500, script="latin")
    assert (
        accuracy(records[["source", "person_id", "first_name", "last_name", "birth_date"]]).f1
        > 0.97
    )


def people(count):
    distinct = synthetic(1500, script="latin").drop_duplicates("person_id")
    named = distinct[(distinct["age_unit"] == "year") & (distinct["birth_date"] != "")]
    return named[["person_id", "first_name", "last_name", "birth_date"]][:count].to_dict("records")


def test_people_listed_a_dozen_times_each_come_out_whole():
    random = Random(0)

    def garble(text):
        return random.choices([text, mistype(text, random), ""], [7, 2, 1])[0]

    copies = [
        person | {name: garble(person[name]) for name in ("first_name", "last_name")}
        for person in people(200)
        for _ in range(random.randint(1, 24))
    ]
    assert accuracy(pd.DataFrame(copies).assign(source="register")).f1 > 0.99


def test_a_household_is_not_one_person_and_its_town_counts_once():
    random = Random(0)
    given = sorted({person["first_name"].title() for person in people(1000)})
    records = []
    for house, head in enumerate(people(500)):
        town = random.randrange(40)
        home = {"last_name": head["last_name"], "town": given[town], "postcode": str(7919 * town)}
        for name in random.sample(given, 3):
            person = home | {"first_name": name, "person_id": f"{house} {name}"}
            records += [person | {"source": each} for each in "ab" if random.random() < 0.7]
    records = pd.DataFrame(records)
    assert accuracy(records, compare=["town", "postcode"]).f1 > 0.97
    fields = link(records, compare=["town", "postcode"]).model["fields"]
    assert fields["town"]["depends_on"] == "postcode" or fields["postcode"]["depends_on"] == "town"


def test_the_rate_of_errors_is_learnt():
    random = Random(0)
    first = pd.DataFrame(people(1000)).assign(source="a")
    second = first.assign(source="b")
    second["last_name"] = [
        "".join(random.sample("bcdfgklmnprstvz", 2)) * (random.random() < 0.3) + name
        for name in second["last_name"]
    ]
    model = link(pd.concat([first, second])).model
    assert model["fields"]["last_name"]["match_shares"]["exact"] == pytest.approx(0.7, abs=0.04)


def test_duplicates_with_one_name_changed_do_not_make_names_follow_from_birth_dates():
    originals, random = people(1000), Random(1)
    copies = [
        person | {field: random.choice(originals)[field]} if field else person
        for person in originals[:200]
        for field in random.sample(["first_name", "last_name", "", ""], 2)
    ]
    records = pd.DataFrame([*originals, *copies]).assign(source="a")
    assert {each["depends_on"] for each in link(records).model["fields"].values()} == {None}
    assert accuracy(records).f1 > 0.9


@pytest.mark.parametrize("sources", [["health"], ["health", "civil"]])
def test_lists_of_ids_alone_link_at_least_their_equal_ids(sources):
    records = synthetic(1500)[["source", "person_id", "national_id"]]
    records = records[records["source"].isin(sources) & (records["national_id"] != "")]
    clusters = pd.Series(link(records).clusters, records["national_id"])
    assert clusters.groupby(level=0).nunique().max() == 1
