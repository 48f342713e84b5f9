from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.state import StateApps

from jobs.messages import message


def tell_administrators(apps: StateApps, editor: BaseDatabaseSchemaEditor) -> None:
    """The sums are left as they are, for runs rest on them. Only the file can correct them."""
    notice = apps.get_model("registry", "Notice")
    users = apps.get_model("registry", "User").objects.filter(role="administrator", is_active=True)
    uploads = apps.get_model("registry", "Upload").objects
    for upload in uploads.filter(kind="microdata", status="stored").order_by("pk"):
        rows = [row for part in upload.parts.iterator() for row in part.rows]
        # The childless women whom the earlier rule left out are among these.
        if not any(row.get("women_unusable") for row in rows):
            continue
        shares = []
        for sex in {row["sex"] for row in rows}:
            whole = [row for row in rows if (row["sex"], row["residence"]) == (sex, "both")]
            names = ("women_unusable", "women", "women_blank")
            weights = [sum(row.get(name) or 0 for row in whole) for name in names]
            shares.append(weights[0] / (sum(weights) or 1))
        news = message(
            "Upload %(number)s (%(name)s) was tabulated by an earlier rule, which left out "
            "childless women whose count of survivors is blank: up to %(share)s of its women. "
            "Its child mortality may be too high. Replace it with the same file, and run again.",
            number=upload.pk,
            name=upload.name,
            share=f"{max(shares):.1%}",
        ).to_json()
        uploads.filter(pk=upload.pk).update(notices=[*upload.notices, news])
        link = f"/uploads/{upload.pk}/"
        notice.objects.bulk_create(notice(user=user, message=news, link=link) for user in users)


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0006_registration_deadline"),
    ]

    operations = [migrations.RunPython(tell_administrators, migrations.RunPython.noop)]
