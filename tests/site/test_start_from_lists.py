"""The short way from an empty site to a report, where it does not run straight."""

import pytest
from django.core.files.base import ContentFile

from estimation.models import Run
from registry.models import Area, AreaAlias, Notification, Role, Site, Source, Upload, User
from shomar.demo.samples import as_csv
from shomar.synthetic import Plan, generate

FILES, CHECK = "/setup/lists/", "/setup/lists/check/"


@pytest.fixture
def admin(db, client_of):
    return client_of(User.objects.create_user("first", role=Role.ADMINISTRATOR))


@pytest.fixture
def lists():
    return generate(Plan(150, years=(1402,), districts=2)).lists


def send(admin, work, **contents):
    files = {kind: ContentFile(content, f"{kind}.csv") for kind, content in contents.items()}
    assert admin.post(FILES, files | {"country": "Testland"}).url == CHECK
    work()
    return admin.get(CHECK)


def as_proposed(page):
    return {field.name: field.value() for field in page.context["form"]}


def test_a_question_a_wrong_year_and_a_refused_merge_still_lead_to_one_run(admin, work, lists):
    health, civil = lists["health"], lists["civil"].replace({"sex": {"M": "1", "F": "2"}})
    usual = health["district"].mode()[0]
    health.loc[:1, "district"] = [f"{usual}ی", f"ب{usual}"]
    health.loc[:1, "province"] = health["province"].mode()[0]
    page = send(admin, work, health=as_csv(health), civil=as_csv(civil))
    assert "The file does not settle this" in page.text
    admin.post(CHECK, {"answer-0": "1=M,2=F"})
    work()

    page = admin.get(CHECK)
    form = as_proposed(page)
    assert (form["calendar"], form["year"], form["id_rule"]) == ("solar_hijri", 1402, "iran")
    assert "has sent no deaths of 1390" in admin.post(CHECK, form | {"year": 1390}).text
    assert Area.objects.count() == 1 and not Notification.objects.exists()

    apart, merged = (odd.name for odd in page.context["form"].doubtful.values())
    for _ in range(2):
        admin.post(CHECK, form | {"area0": "-", "civil": "Register"})
    work()
    run = Run.objects.get()
    assert (run.status, run.year, Site.current().time_zone) == ("draft", 1402, "Asia/Tehran")
    assert admin.get(CHECK).url == run.get_absolute_url()
    assert Source.objects.get(kind="civil").name == "Register"
    assert AreaAlias.objects.values_list("name", "area__name").get() == (merged, usual)
    placed = dict(Notification.objects.values_list("district", "area__name"))
    assert (placed[apart], placed[merged]) == (apart, usual)
    assert admin.get(FILES).url == "/"


def test_a_file_that_cannot_be_read_says_why_and_can_be_sent_again(admin, work, lists):
    page = send(admin, work, health=b"\x89PNG\r\n\x1a\n\0\0\0", civil=as_csv(lists["civil"]))
    assert 'class="note error"' in page.text and "Make the report" not in page.text
    assert admin.post(CHECK, {"again": ""}).url == FILES
    page = send(admin, work, **{kind: as_csv(rows) for kind, rows in lists.items()})
    assert "Make the report" in page.text
    assert Upload.objects.filter(status="withdrawn").count() == Source.objects.count() == 2


def test_a_site_that_has_areas_is_not_set_up_again(office, client_of, lists):
    files = {kind: ContentFile(as_csv(rows), "list.csv") for kind, rows in lists.items()}
    assert client_of(office.admin).post(FILES, files | {"country": "Other"}).url == "/"
    assert client_of(office.viewer).get(CHECK).status_code == 403
    assert not Upload.objects.exists()


def test_a_district_that_the_register_has_renamed_is_proposed_as_one_area(admin, work, lists):
    usual = lists["health"]["district"].mode()[0]
    civil = lists["civil"].replace({"district": {usual: "New Town"}})
    page = send(admin, work, health=as_csv(lists["health"]), civil=as_csv(civil))
    assert admin.post(CHECK, as_proposed(page)).url == CHECK
    assert AreaAlias.objects.values_list("name", "area__name").get() == ("New Town", usual)
