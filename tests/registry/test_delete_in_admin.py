import pytest
from django.db.models.signals import post_init

from registry.models import Area, Notification, Source
from tests.registry.lists import listing


@pytest.mark.parametrize("name", ["oak", "health"])
def test_what_holds_records_is_kept_without_loading_them(office, send, client_of, name):
    send(listing(1, 2, 3))
    row, admin, loaded = getattr(office, name), client_of(office.admin), []
    page = f"/admin/registry/{row._meta.model_name}/"

    def note(instance, **details):
        loaded.append(instance)

    post_init.connect(note, Notification)
    one = admin.post(f"{page}{row.pk}/delete/", {"post": "yes"})
    several = admin.post(
        page, {"action": "delete_selected", "_selected_action": row.pk, "post": "yes"}
    )
    post_init.disconnect(note, Notification)
    assert "that belong to it" in one.text
    assert "that belong to it" in several.text
    assert loaded == []
    assert type(row).objects.filter(pk=row.pk).exists()


def test_an_unused_area_or_source_can_be_deleted(office, client_of):
    burials = Source.objects.create(slug="burials", name="Burials", kind="other")
    for row in (office.pine, burials):
        page = f"/admin/registry/{row._meta.model_name}/{row.pk}/delete/"
        assert client_of(office.admin).post(page, {"post": "yes"}).status_code == 302
    assert not Area.objects.filter(name="Pine").exists()
    assert not Source.objects.filter(slug="burials").exists()
