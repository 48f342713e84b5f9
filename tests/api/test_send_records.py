import json

import pytest
from django.core.files.base import ContentFile

from registry.models import AuditEntry, Notification, User
from tests.registry.lists import counted, death, listing


@pytest.fixture
def api(office, api_of):
    return api_of(office.health_clerk)


def file(*rows):
    return ContentFile(listing(*rows).encode(), "list.csv")


def pushed(number, **changes):
    cells = {"record_id": f"P{number}", "first_name": "Sara", "last_name": "Karimi" + "n" * number}
    return cells | {"death_date": "1399/05/12", "age": 70, "district": "Oak"} | changes


@pytest.fixture
def settle(api, work):
    def settle(upload):
        work()
        return api.get(f"uploads/{upload['id']}/")

    return settle


def test_a_file_is_previewed_answered_and_confirmed(api, settle):
    sent = api.send("uploads/", file=file(*(death(n, death_date=f"0{n}/04/2020") for n in (1, 2))))
    assert sent["busy"]
    here = f"uploads/{sent['id']}/"
    (question,) = settle(sent)["questions"]
    assert "dmy" in [answer["value"] for answer in question["answers"]]
    assert "Answer the questions" in api.post(f"{here}confirm/", 400)["detail"]
    columns = {each["read_as"]: each["cells"] for each in api.get(f"{here}preview/")["columns"]}
    assert columns["record_id"] == ["R1", "R2"]
    assert settle(api.post(f"{here}answer/", 202, choices={question["key"]: "dmy"}))["ready"]
    assert api.rows("notifications/") == []
    assert settle(api.post(f"{here}confirm/", 202))["status"] == "stored"
    assert [row["death_date"] for row in api.rows("notifications/")] == ["2020-04-01", "2020-04-02"]


def test_an_upload_is_replaced_and_withdrawn(api, settle):
    old = settle(api.send("uploads/", file=file(1, 2), confirm=True))
    new = settle(api.send(f"uploads/{old['id']}/replace/", file=file(2, 3), confirm=True))
    assert (settle(old)["status"], new["replaces"]) == ("replaced", old["id"])
    held = api.rows("notifications/", upload=new["id"])
    assert [row["record_id"] for row in held] == ["R2", "R3"]
    assert api.post(f"uploads/{new['id']}/withdraw/")["status"] == "withdrawn"
    assert api.rows("notifications/") == []


def test_the_same_file_again_names_the_earlier_upload(api):
    first, again = api.send("uploads/", file=file(1)), api.send("uploads/", 400, file=file(1))
    assert (again["code"], again["upload"]) == ("already_sent", first["id"])


def test_choices_can_come_with_the_file(api, settle):
    choices = json.dumps({"date_order": "mdy"})
    rows = file(death(1, death_date="03/04/2020"))
    settle(api.send("uploads/", file=rows, choices=choices, confirm=True))
    assert counted("death_date") == ["2020-03-04"]


def test_an_unknown_area_is_mapped(api, office, settle):
    upload = settle(api.send("uploads/", file=file(1, death(2, district="Quercus")), confirm=True))
    (unknown,) = upload["unknown_areas"]
    names = {key: unknown[key] for key in ("name", "province")}
    settle(api.post(f"uploads/{upload['id']}/map-area/", 202, area=office.oak.pk, **names))
    assert counted("area") == [office.oak.pk] * 2


def test_a_push_is_safe_to_retry(api, settle):
    records = [pushed(1), pushed(2)]
    first = api.post("notifications/", 202, records=records)
    assert api.post("notifications/", 202, records=records)["id"] == first["id"]
    assert settle(first)["status"] == "stored"
    assert api.post("notifications/", 202, records=records)["id"] == first["id"]
    overlap = settle(api.post("notifications/", 202, records=[pushed(2), pushed(3)]))
    assert (overlap["rows"]["new"], overlap["rows"]["repeated"]) == (1, 1)
    assert counted() == ["P1", "P2", "P3"]


def test_a_rejected_record_is_named_by_its_place_in_the_push(api, settle):
    records = [pushed(1), {"sex": "F", "district": "Oak"}, pushed(3)]
    upload = settle(api.post("notifications/", 202, records=records))
    assert (upload["rows"]["accepted"], upload["rows"]["rejected"]) == (2, 1)
    (row,) = api.rows(f"uploads/{upload['id']}/set-aside/")
    assert (row["index"], row["rejected"], bool(row["reason"])) == (1, True, True)
    assert api.get(f"uploads/{upload['id']}/rejected/").startswith(b"PK")


def test_a_correction_takes_the_place_of_its_record(api, settle):
    settle(api.post("notifications/", 202, records=[pushed(1)]))
    (old,) = api.post("notifications/search/", text="Karimi")["results"]
    new = api.post(f"notifications/{old['id']}/correct/", 201, changes={"first_name": "Zahra"})
    assert (new["supersedes"], new["first_name"]) == (old["id"], "Zahra")
    assert api.rows("notifications/") == [new]


def test_the_cause_is_left_out_until_it_is_granted(api, settle):
    settle(api.post("notifications/", 202, records=[pushed(1, cause="I21.9", ward="Heart")]))
    assert not {"cause", "other"} & set(api.rows("notifications/")[0])
    User.objects.update(sees_cause=True)
    (row,) = api.rows("notifications/")
    assert (row["cause"], row["other"]) == ("I21.9", {"ward": "Heart"})


def test_pages_give_each_record_once_and_are_audited_by_key(api, settle):
    settle(api.send("uploads/", file=file(*range(7)), confirm=True))
    seen, following = [], "/api/v1/notifications/?page_size=3"
    while following:
        page = api.client.get(following).json()
        seen, following = seen + [row["id"] for row in page["results"]], page["next"]
    assert seen == sorted(Notification.objects.values_list("pk", flat=True))
    entries = AuditEntry.objects.filter(action="record.list").order_by("pk")
    assert [entry.details["records"] for entry in entries] == [seen[:3], seen[3:6], seen[6:]]


def test_filters_narrow_the_records(api, office, settle):
    rows = (1, death(2, district="Pine", sex="M"), death(3, death_date="1400/01/01"))
    settle(api.send("uploads/", file=file(*rows), confirm=True))
    for query, wanted in (
        ({"within": office.pine.pk}, ["R2"]),
        ({"within": office.north.pk, "year": 1399}, ["R1", "R2"]),
        ({"year": 2021}, ["R3"]),
        ({"died_from": "2021-03-21"}, ["R3"]),
        ({"sex": "M", "unplaced": "false"}, ["R2"]),
        ({"source": office.civil.pk}, []),
    ):
        assert [row["record_id"] for row in api.rows("notifications/", **query)] == wanted


@pytest.mark.parametrize(
    "query",
    [
        {"last_name": "Karimi"},
        {"national_id": "0012345679"},
        {"year": "99"},
        {"source": "9" * 30},
        {"within": "9" * 30},
        {"within": "Oak"},
        {"unplaced": "maybe"},
    ],
)
def test_a_filter_that_cannot_be_obeyed_is_refused(api, query):
    assert list(api.get("notifications/", 400, **query)["problems"]) == list(query)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"{", "not valid JSON"),
        (b"\xff\xfe{", "not valid JSON"),
        (b"[" * 100_000, "not valid JSON"),
        (b'{"records": [{"age": NaN}]}', "not valid JSON"),
        (b'{"records": [{"first_name": "\\ud800"}]}', "not valid JSON"),
        (b'{"records": [{"age": 1, "age": 2}]}', "same key twice"),
        (b"[]", "Expected a dictionary"),
        (b'{"records": []}', "from 1 to"),
        (b'{"records": [3]}', "records"),
        (b'{"records": [{"age": [1]}]}', "Record 1"),
        (b'{"records": [{"age": 1}], "sorce": 1}', "sorce"),
        (b'{"records": [{"age": 1}], "area": 1.5}', "area"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_body_is_refused_with_its_cause(api, body, cause):
    refused = api.call("post", "notifications/", 400, body, content_type="application/json")
    assert cause in refused["detail"]


def test_a_mangled_cursor_or_address_is_not_found(api):
    api.get("notifications/", 404, cursor="cD14")
    unslashed = api.client.post("/api/v1/notifications")
    assert (unslashed.status_code, unslashed.json()["code"]) == (404, "not_found")


def test_an_administrator_loads_and_reads_a_table(office, api_of, work):
    api = api_of(office.admin)
    births = ContentFile(b"area,year,births\nOak,1399,1200\nPalm,1399,800\n", "births.csv")
    api.send("uploads/", kind="births", file=births, confirm=True)
    work()
    (part,) = api.rows("tables/", table="births", within=office.north.pk)
    assert (part["area"], part["period"], part["rows"][0]["births"]) == (
        office.oak.pk,
        "1399",
        1200,
    )
