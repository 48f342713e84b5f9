import pytest
from django.core.files.base import ContentFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from estimation.models import Run
from jobs.messages import message
from jobs.models import LogLine
from jobs.queue import enqueue
from registry.actions.uploads import receive_file
from registry.models import Notice

LIST = "first_name,last_name,sex,age,death_date,district\n{},Karimi,M,70,2023-05-14,Oak\n"


def tasks(client):
    return {str(task.title): task for task in client.get("/").context["tasks"]}


def notify(user, text="News"):
    return Notice.objects.create(user=user, message=message("%(text)s", text=text).to_json())


def test_a_clerk_is_led_to_their_own_unconfirmed_list(office, client_of, work):
    upload = receive_file(
        by=office.oak_clerk, file=ContentFile(LIST.format("Ali").encode(), "may.csv")
    )
    work()
    [task] = tasks(client_of(office.oak_clerk)).values()
    assert (task.count, task.link) == (1, f"/uploads/{upload.pk}/")
    other = client_of(office.palm_clerk).get("/").text
    assert "Nothing is waiting" in other
    assert "may.csv" not in other


def test_a_reviewer_counts_only_their_own_cases(office, client_of, work):
    for clerk, row in (
        (office.health_clerk, LIST.format("Ali")),
        (office.civil_clerk, LIST.replace("{},Karimi,M,70,2023-05", "Sara,Bahari,F,31,2023-11")),
    ):
        receive_file(by=clerk, file=ContentFile(row.encode(), "list.csv"), confirm=True)
        work()
    client_of(office.admin).post("/runs/new/", {"area": office.country.pk, "year": 1402})
    work()
    own = tasks(client_of(office.oak_reviewer))
    task = own["Deaths missing from one of the lists: 1402"]
    assert task.count == client_of(office.oak_reviewer).get(task.link).context["open_cases"] == 2
    assert tasks(client_of(office.palm_reviewer)) == {}


def test_a_draft_that_a_later_run_replaced_is_no_task(office, client_of):
    fields = {"area": office.country, "year": 1402, "calendar": "solar_hijri", "status": "draft"}
    _, latest = (Run.objects.create(**fields) for _ in range(2))
    [task] = tasks(client_of(office.admin)).values()
    assert (task.count, task.link) == (1, f"/runs/{latest.pk}/")


def test_notices_are_private_and_stay_text(office, client_of):
    own, other = notify(office.viewer, "<b>Mine</b>"), notify(office.admin, "Theirs")
    client = client_of(office.viewer)
    page = client.get("/").text
    assert "&lt;b&gt;Mine" in page
    assert "Theirs" not in page
    later = notify(office.viewer)
    client.post("/notices/read/", {"notice": [own.pk, other.pk, "x"]})
    assert set(Notice.objects.unread()) == {other, later}


@pytest.mark.parametrize("name", ["admin", "viewer", "oak_clerk", "oak_reviewer"])
def test_more_rows_take_no_more_queries(office, client_of, name):
    user = getattr(office, name)
    client, counts = client_of(user), []
    for year in (1400, 1401, 1402):
        notify(user)
        Run.objects.create(area=office.country, year=year, calendar="solar_hijri", status="draft")
        receive_file(by=office.oak_clerk, file=ContentFile(LIST.format(year).encode(), "a.csv"))
        enqueue("any", subject="thing:1", owner=user)
        with CaptureQueriesContext(connection) as queries:
            assert client.get("/").status_code == 200
            client.get("/jobs/")
        counts.append(len(queries))
    assert len(set(counts)) == 1


def test_a_job_and_its_log_are_shown_to_its_owner_and_administrators(office, client_of):
    job = enqueue("any", subject="upload:7", owner=office.oak_clerk)
    LogLine.objects.create(job=job, message=message("Half way").to_json())
    address = f"/jobs/{job.pk}/"
    for user in (office.oak_clerk, office.admin):
        assert address in client_of(user).get("/jobs/?status=queued").text
        assert address not in client_of(user).get("/jobs/?status=failed").text
        assert "Half way" in client_of(user).get(address).text
    assert address not in client_of(office.palm_clerk).get("/jobs/").text
    assert client_of(office.palm_clerk).get(address).status_code == 404
    assert client_of(office.viewer).get(address).status_code == 403


def test_a_language_chosen_before_login_holds_in_that_browser(office, client):
    assert client.post("/language/", {"language": "fa", "next": "/login/"}).url == "/login/"
    assert '<html lang="fa" dir="rtl">' in client.get("/login/").text


def test_a_users_language_follows_them_to_another_browser(office, client_of):
    for choice in ("fa", "xx"):
        form = {"language": choice, "next": "https://example.org/"}
        assert client_of(office.admin).post("/language/", form).url == "/"
    assert 'dir="rtl"' in client_of(office.admin).get("/admin/registry/user/").text
    assert 'dir="ltr"' in client_of(office.viewer).get("/").text
