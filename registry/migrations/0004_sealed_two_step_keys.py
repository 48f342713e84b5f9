from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.state import StateApps

import registry.models._sealed


def seal_keys(apps: StateApps, editor: BaseDatabaseSchemaEditor) -> None:
    """Saving a key encrypts it. The space that held it in clear is overwritten or given up."""
    enrolled = apps.get_model("registry", "User").objects.exclude(totp_secret="")
    keys = list(enrolled.values_list("pk", "totp_secret"))
    for pk, secret in keys:
        enrolled.filter(pk=pk).update(totp_secret=secret)
    if keys and editor.connection.vendor == "postgresql":
        editor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        editor.execute(
            "ALTER TABLE registry_user ALTER totp_secret TYPE varchar(255) USING totp_secret || ''"
        )


def overwrite_deleted(apps: StateApps, editor: BaseDatabaseSchemaEditor) -> None:
    if editor.connection.vendor == "sqlite":
        editor.execute("PRAGMA secure_delete = ON")


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0003_sample_sources"),
    ]

    operations = [
        migrations.RunPython(overwrite_deleted, migrations.RunPython.noop),
        migrations.AlterField(
            model_name="user",
            name="totp_secret",
            field=registry.models._sealed.SealedField(blank=True, editable=False, max_length=255),
        ),
        migrations.RunPython(seal_keys, migrations.RunPython.noop),
    ]
