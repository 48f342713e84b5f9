import uuid

import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("linkage", "0001_initial"),
        ("registry", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Run",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("year", models.PositiveSmallIntegerField(verbose_name="year")),
                (
                    "calendar",
                    models.CharField(
                        choices=[("solar_hijri", "Solar Hijri"), ("gregorian", "Gregorian")],
                        max_length=20,
                        verbose_name="calendar",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("running", "Running"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                            ("draft", "Draft"),
                            ("published", "Published"),
                        ],
                        default="running",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("version", models.CharField(max_length=40)),
                ("options", models.JSONField(default=dict)),
                ("sources", models.JSONField(default=list)),
                ("inputs", models.JSONField(default=list)),
                ("warnings", models.JSONField(default=list)),
                ("error", models.JSONField(null=True)),
                ("started_at", models.DateTimeField(auto_now_add=True, verbose_name="started")),
                ("as_of", models.DateTimeField(null=True)),
                ("finished_at", models.DateTimeField(null=True)),
                ("published_at", models.DateTimeField(null=True)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to="registry.area",
                        verbose_name="area",
                    ),
                ),
                (
                    "linkage",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="linkage.linkage",
                    ),
                ),
                (
                    "published_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "started_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "run",
                "verbose_name_plural": "runs",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="MethodRecord",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("slug", models.CharField(max_length=60)),
                ("variant", models.CharField(blank=True, max_length=100)),
                ("title", models.JSONField()),
                ("period", models.CharField(blank=True, max_length=60)),
                ("options", models.JSONField(default=dict)),
                ("inputs", models.JSONField(default=list)),
                ("smallest_count", models.FloatField(null=True)),
                ("outcome", models.JSONField(null=True)),
                ("needs", models.JSONField(null=True)),
                ("failure", models.JSONField(null=True)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.area",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="estimation.run"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="AreaResult",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("code", models.CharField(max_length=40)),
                (
                    "level",
                    models.PositiveSmallIntegerField(
                        choices=[(0, "Country"), (1, "Province"), (2, "District")]
                    ),
                ),
                ("headline", models.JSONField(null=True)),
                ("details", models.JSONField(default=dict)),
                ("reason", models.JSONField(null=True)),
                ("warnings", models.JSONField(default=list)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.area",
                    ),
                ),
                (
                    "parent",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.area",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="estimation.run"
                    ),
                ),
            ],
            options={
                "ordering": ["level", "name", "pk"],
            },
        ),
        migrations.CreateModel(
            name="SavedOptions",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("slug", models.CharField(max_length=60)),
                ("variant", models.CharField(blank=True, max_length=100)),
                ("options", models.JSONField()),
                ("saved_at", models.DateTimeField(auto_now=True)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="registry.area",
                    ),
                ),
                (
                    "saved_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "saved options",
                "ordering": ["slug", "area_id", "variant"],
            },
        ),
        migrations.CreateModel(
            name="Schedule",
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
                        help_text="Of the month and day below.",
                        max_length=20,
                        verbose_name="calendar",
                    ),
                ),
                (
                    "month",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(12),
                        ],
                        verbose_name="month",
                    ),
                ),
                (
                    "day",
                    models.PositiveSmallIntegerField(
                        default=1,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(31),
                        ],
                        verbose_name="day",
                    ),
                ),
                (
                    "hour",
                    models.PositiveSmallIntegerField(
                        default=2,
                        validators=[django.core.validators.MaxValueValidator(23)],
                        verbose_name="hour",
                    ),
                ),
                (
                    "covers",
                    models.CharField(
                        choices=[
                            ("ended", "The year just ended"),
                            ("current", "The year in progress"),
                        ],
                        default="ended",
                        max_length=10,
                        verbose_name="year to estimate",
                    ),
                ),
                ("active", models.BooleanField(default=True, verbose_name="active")),
                (
                    "next_due",
                    models.DateTimeField(editable=False, null=True, verbose_name="next run"),
                ),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.area",
                        verbose_name="area",
                    ),
                ),
                (
                    "last_run",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="estimation.run",
                    ),
                ),
            ],
            options={
                "verbose_name": "schedule",
                "verbose_name_plural": "schedules",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Analysis",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("slug", models.CharField(max_length=60)),
                ("year", models.PositiveSmallIntegerField(null=True)),
                ("variant", models.CharField(blank=True, max_length=100)),
                ("options", models.JSONField(default=dict)),
                ("key", models.UUIDField(default=uuid.uuid4, unique=True)),
                ("files", models.JSONField(default=list)),
                ("answers", models.JSONField(default=dict)),
                ("changed_at", models.DateTimeField(auto_now=True, db_index=True)),
                ("variants", models.JSONField(default=list)),
                ("questions", models.JSONField(default=list)),
                ("inputs", models.JSONField(default=list)),
                ("outcome", models.JSONField(null=True)),
                ("needs", models.JSONField(null=True)),
                ("failure", models.JSONField(null=True)),
                (
                    "area",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="registry.area",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "analyses",
                "ordering": ["-changed_at", "-pk"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("area", None), ("year", None)),
                            models.Q(("area__isnull", False), ("year__isnull", False)),
                            _connector="OR",
                        ),
                        name="stored_analysis_has_area_and_year",
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("published_at__isnull", False),
                        ("published_by__isnull", False),
                        ("status", "published"),
                    ),
                    models.Q(
                        models.Q(("status", "published"), _negated=True),
                        ("published_at", None),
                        ("published_by", None),
                    ),
                    _connector="OR",
                ),
                name="published_run_says_who_and_when",
            ),
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "running")),
                fields=("area", "year", "calendar"),
                name="one_running_run_per_area_and_year",
            ),
        ),
        migrations.AddIndex(
            model_name="methodrecord",
            index=models.Index(fields=["run", "area"], name="methods_of_area"),
        ),
        migrations.AddConstraint(
            model_name="arearesult",
            constraint=models.UniqueConstraint(fields=("run", "area"), name="one_result_per_area"),
        ),
        migrations.AddConstraint(
            model_name="savedoptions",
            constraint=models.UniqueConstraint(
                fields=("slug", "area", "variant"), name="one_set_of_options"
            ),
        ),
    ]
