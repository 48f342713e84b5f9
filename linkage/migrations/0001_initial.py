import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("registry", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Linkage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "calendar",
                    models.CharField(
                        choices=[("solar_hijri", "Solar Hijri"), ("gregorian", "Gregorian")],
                        max_length=20,
                    ),
                ),
                ("year", models.PositiveSmallIntegerField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("building", "Building"),
                            ("current", "Current"),
                            ("superseded", "Superseded"),
                            ("pruned", "Pruned"),
                        ],
                        default="building",
                        max_length=10,
                    ),
                ),
                ("snapshot_at", models.DateTimeField(auto_now_add=True)),
                ("setting", models.CharField(blank=True, max_length=64)),
                ("uploads", models.JSONField(default=list)),
                ("decisions", models.JSONField(default=list)),
                ("summary", models.JSONField(default=dict)),
                ("warnings", models.JSONField(default=list)),
                ("model", models.JSONField(default=dict)),
                ("cases_updated", models.BooleanField(default=False)),
                ("kept", models.BooleanField(default=False)),
                (
                    "country",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.area",
                    ),
                ),
            ],
            options={
                "ordering": ["-year", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="CaseExport",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("cases", models.JSONField()),
                (
                    "format",
                    models.CharField(choices=[("xlsx", "Xlsx"), ("csv", "Csv")], max_length=4),
                ),
                ("language", models.CharField(max_length=10)),
                ("ready", models.BooleanField(default=False)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.area",
                    ),
                ),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Tally",
            fields=[
                (
                    "linkage",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        serialize=False,
                        to="linkage.linkage",
                    ),
                ),
                ("packed", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            name="Death",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                (
                    "standing",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (0, "Counted"),
                            (1, "Belongs to another year"),
                            (2, "Not counted: the year of death is unknown"),
                            (3, "Not counted: a stillbirth"),
                            (4, "Not counted: lived abroad"),
                        ]
                    ),
                ),
                ("died_on", models.DateField(null=True)),
                ("month", models.PositiveSmallIntegerField(null=True)),
                ("age", models.PositiveSmallIntegerField(null=True)),
                ("sex", models.CharField(max_length=1)),
                ("residence", models.CharField(max_length=5)),
                (
                    "area",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="registry.area",
                    ),
                ),
                (
                    "lead",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="registry.notification",
                    ),
                ),
                (
                    "linkage",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="linkage.linkage",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "calendar",
                    models.CharField(
                        choices=[("solar_hijri", "Solar Hijri"), ("gregorian", "Gregorian")],
                        max_length=20,
                    ),
                ),
                ("year", models.PositiveSmallIntegerField()),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="registry.area",
                    ),
                ),
                (
                    "first_in",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="linkage.linkage",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Member",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("recovered", models.BooleanField()),
                ("id_key", models.BigIntegerField(null=True)),
                ("last_name_key", models.BigIntegerField(null=True)),
                ("first_name_key", models.BigIntegerField(null=True)),
                (
                    "area",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="registry.area",
                    ),
                ),
                (
                    "death",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="linkage.death",
                    ),
                ),
                (
                    "linkage",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="linkage.linkage",
                    ),
                ),
                (
                    "notification",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="registry.notification",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Pair",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("accepted", models.BooleanField()),
                ("doubtful", models.BooleanField()),
                ("probability", models.FloatField(null=True)),
                ("shares", models.JSONField(null=True)),
                ("effect", models.FloatField()),
                ("lot", models.BigIntegerField(null=True)),
                (
                    "left",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="registry.notification",
                    ),
                ),
                (
                    "left_area",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="registry.area",
                    ),
                ),
                (
                    "linkage",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="linkage.linkage",
                    ),
                ),
                (
                    "right",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="registry.notification",
                    ),
                ),
                (
                    "right_area",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="registry.area",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Span",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "calendar",
                    models.CharField(
                        choices=[("solar_hijri", "Solar Hijri"), ("gregorian", "Gregorian")],
                        max_length=20,
                    ),
                ),
                ("year", models.PositiveSmallIntegerField()),
                ("rows", models.PositiveIntegerField()),
                (
                    "area",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="registry.area",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="registry.upload",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Case",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                ("opened_at", models.DateTimeField()),
                ("found_since", models.DateTimeField(null=True)),
                ("recovered", models.BooleanField(db_default=False)),
                ("lapsed", models.BooleanField(db_default=False)),
                ("chased_at", models.DateTimeField(null=True)),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("registered", "Registered after follow-up"),
                            ("already_registered", "Already registered"),
                            ("not_resident", "Not a resident"),
                            ("not_found", "Not found"),
                        ],
                        db_default="",
                        max_length=20,
                    ),
                ),
                ("abroad", models.BooleanField(db_default=False)),
                ("closed_at", models.DateTimeField(null=True)),
                (
                    "area",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="registry.area",
                    ),
                ),
                (
                    "assignee",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "closed_by",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "found",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="registry.notification",
                    ),
                ),
                (
                    "missing_from",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="registry.source",
                    ),
                ),
                (
                    "notification",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="registry.notification",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["area", "day"], name="case_by_area"),
                    models.Index(fields=["day"], name="case_by_day"),
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("closed_at", None), ("closed_by", None), ("outcome", "")),
                            models.Q(
                                models.Q(("outcome", ""), _negated=True),
                                ("closed_at__isnull", False),
                                ("closed_by__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="case_closed_by_someone",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("abroad", False), ("outcome", "not_resident"), _connector="OR"
                        ),
                        name="abroad_is_not_resident",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Decision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField(db_index=True)),
                (
                    "verdict",
                    models.CharField(
                        choices=[
                            ("same", "Same person"),
                            ("different", "Different people"),
                            ("unsure", "Unsure"),
                        ],
                        max_length=10,
                    ),
                ),
                ("at", models.DateTimeField(auto_now_add=True)),
                ("batch", models.UUIDField(db_index=True)),
                ("blind_accepted", models.BooleanField(null=True)),
                (
                    "trouble",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("lapsed", "Lapsed: a record is gone"),
                            ("contradicted", "Contradicts another decision"),
                        ],
                        max_length=12,
                    ),
                ),
                ("ended_at", models.DateTimeField(null=True)),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "left",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.notification",
                    ),
                ),
                (
                    "left_area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.area",
                    ),
                ),
                (
                    "overruled_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="overruled",
                        to="linkage.decision",
                    ),
                ),
                (
                    "right",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.notification",
                    ),
                ),
                (
                    "right_area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.area",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("left__lt", models.F("right"))),
                        name="decision_ends_in_order",
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("ended_at", None)),
                        fields=("left", "right"),
                        name="one_decision_a_pair",
                    ),
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="linkage",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "current")),
                fields=("country", "calendar", "year"),
                name="one_current_linkage",
            ),
        ),
        migrations.AddIndex(
            model_name="member",
            index=models.Index(fields=["id_key"], name="member_by_id"),
        ),
        migrations.AddIndex(
            model_name="member",
            index=models.Index(
                fields=["last_name_key", "first_name_key", "area"], name="member_by_name"
            ),
        ),
        migrations.AddIndex(
            model_name="pair",
            index=models.Index(
                condition=models.Q(("doubtful", True)),
                fields=["linkage", "-effect"],
                name="pair_queue",
            ),
        ),
        migrations.AddIndex(
            model_name="pair",
            index=models.Index(fields=["linkage", "accepted", "lot"], name="pair_sample"),
        ),
        migrations.AddIndex(
            model_name="span",
            index=models.Index(fields=["calendar", "year", "area"], name="span_by_year"),
        ),
        migrations.AddConstraint(
            model_name="span",
            constraint=models.UniqueConstraint(
                fields=("upload", "calendar", "year", "area"), name="one_span"
            ),
        ),
    ]
