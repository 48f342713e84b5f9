from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.core.files.base import ContentFile
from django.db import connection

from jobs.messages import Refusal
from registry.actions.uploads import receive_file
from registry.models import Area, Site, Source, User
from shomar.accounts.actions import create_first_administrator
from shomar.demo.samples import as_csv
from shomar.setup.code import log_code_once, setup_code
from shomar.synthetic import Plan, generate

CONVENTIONS = {
    "name": "Statistics office",
    "calendar": "gregorian",
    "language": "en",
    "time_zone": "Africa/Nairobi",
    "id_rule": "none",
    "district_label": "county",
    "target_percent": 80,
}


@pytest.fixture
def founder(db, password):
    return {"username": "first", "password1": password, "password2": password}


def test_the_steps_lead_from_an_empty_site_to_a_report(client, founder, work):
    def next_link():
        return client.get("/").context["next_step"].links[0][1]

    def send(table, **options):
        file = ContentFile(as_csv(table), "file.csv")
        receive_file(by=User.objects.get(), file=file, confirm=True, **options)
        work()

    made = generate(Plan(300, years=(2023,), districts=2, script="latin"))
    assert client.get("/", follow=True).redirect_chain[-1][0] == "/setup/"
    assert client.post("/setup/", founder).url == "/setup/lists/"
    assert next_link() == "/setup/conventions/"
    client.post("/setup/conventions/", CONVENTIONS)
    assert (Site.current().calendar, Site.current().district_label) == ("gregorian", "county")
    assert "Back to the set-up steps" in client.get(next_link()).text
    assert next_link() == "/tables/?kind=areas"
    send(made.areas, kind="areas")
    client.post(next_link(), {"health": "Hospitals", "civil": "Register"})
    assert next_link() == "/admin/registry/user/add/"
    for source in Source.objects.all():
        send(made.lists[source.slug], source=source)
    client.post(next_link(), {"area": Area.objects.get(level=0).pk, "year": 2023})
    work()
    assert "Draft reports to read and publish" in client.get("/").text
    assert "Back to the set-up steps" not in client.get("/tables/").text


def test_a_public_site_asks_for_the_code_in_its_log(client, founder, settings, caplog):
    settings.PUBLIC_HOSTS = ["deaths.example.org"]
    log_code_once.cache_clear()
    assert setup_code() not in client.get("/setup/").text
    assert setup_code() in caplog.text
    for code, users in (("", 0), ("00000-00000", 0), ("رمز", 0), (setup_code(), 1)):
        client.post("/setup/", founder | {"code": code})
        assert User.objects.count() == users


@pytest.mark.parametrize("meta", [{"REMOTE_ADDR": "192.0.2.1"}, {"HTTP_X_FORWARDED_FOR": "::2"}])
def test_a_visitor_from_another_computer_needs_the_code_too(client, founder, meta):
    assert list(client.post("/setup/", founder, **meta).context["form"].errors) == ["code"]


def test_the_page_closes_once_there_is_a_user(client, founder, office):
    assert client.post("/setup/", founder).url == "/login/"
    with pytest.raises(Refusal):
        create_first_administrator(user=User(username="first"))
    assert not User.objects.filter(username="first").exists()


@pytest.mark.django_db(transaction=True)
def test_of_several_founders_at_once_only_one_succeeds():
    if connection.vendor == "sqlite" and connection.is_in_memory_db():
        pytest.skip("Threads cannot wait for one another on an in-memory database.")
    together = Barrier(4)

    def found(name):
        together.wait()
        try:
            create_first_administrator(user=User(username=name))
        except Refusal:
            return False
        finally:
            connection.close()
        return True

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(found, "abcd")) == [False, False, False, True]
    assert User.objects.count() == 1


def test_only_an_administrator_sets_the_conventions(office, client_of):
    assert (
        client_of(office.oak_reviewer).post("/setup/conventions/", CONVENTIONS).status_code == 403
    )
    client_of(office.admin).post("/setup/conventions/", CONVENTIONS | {"time_zone": "Mars/Base"})
    assert Site.current().time_zone == "Asia/Tehran"
