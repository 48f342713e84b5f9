import django.contrib.auth.validators
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import registry.models.people
import registry.models.site
import registry.models.uploads
import registry.years


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
    ]

    operations = [
        migrations.CreateModel(
            name="Source",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("slug", models.SlugField(unique=True, verbose_name="short name")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("health", "Health cause-of-death system"),
                            ("civil", "Civil registration"),
                            ("other", "Other list, such as burials"),
                        ],
                        help_text="A death counts as registered when civil registration lists it.",
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
            ],
            options={
                "verbose_name": "source",
                "verbose_name_plural": "sources",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Area",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=40, unique=True, verbose_name="code")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "level",
                    models.PositiveSmallIntegerField(
                        choices=[(0, "Country"), (1, "Province"), (2, "District")],
                        verbose_name="level",
                    ),
                ),
                ("path", models.CharField(db_index=True, editable=False, max_length=100)),
                (
                    "synthetic",
                    models.BooleanField(
                        default=False,
                        help_text="Made-up data, marked as such on every page.",
                        verbose_name="synthetic",
                    ),
                ),
                (
                    "first_year",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Only for an area that was created or abolished. Either calendar will do.",
                        null=True,
                        validators=[registry.years.validate_year],
                        verbose_name="first year",
                    ),
                ),
                (
                    "last_year",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[registry.years.validate_year],
                        verbose_name="last year",
                    ),
                ),
                ("boundary", models.JSONField(editable=False, null=True)),
                (
                    "parent",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="children",
                        to="registry.area",
                        verbose_name="part of",
                    ),
                ),
                (
                    "split_from",
                    models.ForeignKey(
                        blank=True,
                        help_text="Deaths before this area's first year are counted there.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="successors",
                        to="registry.area",
                        verbose_name="split from",
                    ),
                ),
            ],
            options={
                "verbose_name": "area",
                "verbose_name_plural": "areas",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                (
                    "last_login",
                    models.DateTimeField(blank=True, null=True, verbose_name="last login"),
                ),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Designates that this user has all permissions without explicitly assigning them.",
                        verbose_name="superuser status",
                    ),
                ),
                (
                    "username",
                    models.CharField(
                        error_messages={"unique": "A user with that username already exists."},
                        help_text="Required. 150 characters or fewer. Letters, digits and @/./+/-/_ only.",
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="username",
                    ),
                ),
                (
                    "first_name",
                    models.CharField(blank=True, max_length=150, verbose_name="first name"),
                ),
                (
                    "last_name",
                    models.CharField(blank=True, max_length=150, verbose_name="last name"),
                ),
                (
                    "email",
                    models.EmailField(blank=True, max_length=254, verbose_name="email address"),
                ),
                (
                    "is_staff",
                    models.BooleanField(
                        default=False,
                        help_text="Designates whether the user can log into this admin site.",
                        verbose_name="staff status",
                    ),
                ),
                (
                    "is_active",
                    models.BooleanField(
                        default=True,
                        help_text="Designates whether this user should be treated as active. Unselect this instead of deleting accounts.",
                        verbose_name="active",
                    ),
                ),
                (
                    "date_joined",
                    models.DateTimeField(
                        default=django.utils.timezone.now, verbose_name="date joined"
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("clerk", "Clerk"),
                            ("reviewer", "District reviewer"),
                            ("administrator", "Administrator"),
                            ("viewer", "Viewer"),
                        ],
                        default="viewer",
                        max_length=20,
                        verbose_name="role",
                    ),
                ),
                (
                    "sees_cause",
                    models.BooleanField(default=False, verbose_name="may see causes of death"),
                ),
                (
                    "language",
                    models.CharField(
                        blank=True,
                        choices=[("en", "English"), ("fa", "فارسی")],
                        max_length=10,
                        verbose_name="language",
                    ),
                ),
                ("totp_secret", models.CharField(blank=True, editable=False, max_length=64)),
                ("totp_step", models.BigIntegerField(default=0, editable=False)),
                (
                    "groups",
                    models.ManyToManyField(
                        blank=True,
                        help_text="The groups this user belongs to. A user will get all permissions granted to each of their groups.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.group",
                        verbose_name="groups",
                    ),
                ),
                (
                    "user_permissions",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Specific permissions for this user.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.permission",
                        verbose_name="user permissions",
                    ),
                ),
                (
                    "area",
                    models.ForeignKey(
                        blank=True,
                        help_text="Clerks and reviewers work in this area and those within it.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="registry.area",
                        verbose_name="area",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        blank=True,
                        help_text="The source whose lists a clerk uploads.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="registry.source",
                        verbose_name="source",
                    ),
                ),
            ],
            options={
                "verbose_name": "user",
                "verbose_name_plural": "users",
                "ordering": ["username"],
            },
            managers=[
                ("objects", registry.models.people.PeopleManager()),
            ],
        ),
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(auto_now_add=True, db_index=True, verbose_name="time")),
                ("action", models.CharField(db_index=True, max_length=60, verbose_name="action")),
                (
                    "subject",
                    models.CharField(
                        blank=True, db_index=True, max_length=80, verbose_name="subject"
                    ),
                ),
                ("details", models.JSONField(default=dict, verbose_name="details")),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="user",
                    ),
                ),
            ],
            options={
                "verbose_name": "audit entry",
                "verbose_name_plural": "audit log",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("message", models.JSONField()),
                ("link", models.CharField(blank=True, max_length=200)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("read_at", models.DateTimeField(null=True)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="notices",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Notification",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sheet", models.TextField(db_default="")),
                ("row", models.PositiveIntegerField()),
                ("fingerprint", models.BigIntegerField()),
                ("likeness", models.BigIntegerField(db_default=0)),
                ("marks", models.BigIntegerField(db_default=-1)),
                ("record_id", models.TextField()),
                ("national_id", models.TextField()),
                ("first_name", models.TextField()),
                ("last_name", models.TextField()),
                ("father_name", models.TextField()),
                ("mother_name", models.TextField()),
                ("sex", models.CharField(max_length=1)),
                ("birth_date", models.CharField(max_length=30)),
                ("death_date", models.CharField(max_length=30)),
                ("registration_date", models.CharField(max_length=30)),
                ("died_from", models.DateField(null=True)),
                ("died_until", models.DateField(null=True)),
                ("age", models.PositiveIntegerField(null=True)),
                ("age_unit", models.CharField(max_length=5)),
                ("province", models.TextField()),
                ("district", models.TextField()),
                ("death_province", models.TextField(db_default="")),
                ("death_district", models.TextField(db_default="")),
                ("unplaced", models.BooleanField(db_default=False)),
                ("residence", models.CharField(max_length=5)),
                ("address", models.TextField()),
                ("cause", models.TextField()),
                ("stillbirth", models.BooleanField()),
                ("other", models.JSONField(null=True)),
                ("notes", models.JSONField(null=True)),
                ("erased", models.BooleanField(db_default=False)),
                (
                    "area",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.area",
                    ),
                ),
                (
                    "death_area",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.area",
                    ),
                ),
                (
                    "original",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="versions",
                        to="registry.notification",
                    ),
                ),
                (
                    "supersedes",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="corrections",
                        to="registry.notification",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="registry.source",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Site",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(blank=True, max_length=200, verbose_name="name of the office"),
                ),
                (
                    "calendar",
                    models.CharField(
                        choices=[("solar_hijri", "Solar Hijri"), ("gregorian", "Gregorian")],
                        default="solar_hijri",
                        help_text="The calendar whose years and months deaths are counted in.",
                        max_length=20,
                        verbose_name="calendar",
                    ),
                ),
                (
                    "language",
                    models.CharField(
                        choices=[("en", "English"), ("fa", "فارسی")],
                        default="en",
                        max_length=10,
                        verbose_name="default language",
                    ),
                ),
                (
                    "time_zone",
                    models.CharField(
                        default="Asia/Tehran",
                        max_length=60,
                        validators=[registry.models.site.validate_time_zone],
                        verbose_name="time zone",
                    ),
                ),
                (
                    "id_rule",
                    models.CharField(
                        choices=[
                            ("iran", "Iran: ten digits with a check digit"),
                            ("none", "No check"),
                        ],
                        default="iran",
                        max_length=20,
                        verbose_name="national ID rule",
                    ),
                ),
                (
                    "province_label",
                    models.CharField(
                        blank=True,
                        help_text="Such as region or state.",
                        max_length=40,
                        verbose_name="word for a province",
                    ),
                ),
                (
                    "district_label",
                    models.CharField(
                        blank=True,
                        help_text="Such as county.",
                        max_length=40,
                        verbose_name="word for a district",
                    ),
                ),
                (
                    "target_percent",
                    models.PositiveSmallIntegerField(
                        default=80,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="completeness target, in percent",
                    ),
                ),
            ],
            options={
                "verbose_name": "site settings",
                "verbose_name_plural": "site settings",
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("pk", 1)), name="one_site")
                ],
            },
        ),
        migrations.CreateModel(
            name="Habit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("deaths", "Death list"),
                            ("areas", "Areas"),
                            ("births", "Live births"),
                            ("population", "Census population"),
                            ("deaths_by_age", "Registered deaths by age and sex"),
                            ("migrants", "Net migrants"),
                            ("children", "Children ever born and surviving"),
                            ("microdata", "Census records of women"),
                            ("outside", "Figures from outside"),
                            ("boundaries", "Boundaries"),
                        ],
                        max_length=20,
                    ),
                ),
                ("headings", models.CharField(max_length=64)),
                ("choices", models.JSONField()),
                (
                    "office",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.CASCADE, to="registry.area"
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.CASCADE, to="registry.source"
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="AreaAlias",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name as written")),
                (
                    "province",
                    models.CharField(
                        blank=True,
                        help_text="Fill this in if the name means this area only beside that province.",
                        max_length=200,
                        verbose_name="province as written",
                    ),
                ),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="aliases",
                        to="registry.area",
                        verbose_name="area",
                    ),
                ),
                (
                    "office",
                    models.ForeignKey(
                        blank=True,
                        help_text="Leave the office and the source empty if the name holds for all files.",
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="registry.area",
                        verbose_name="office",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        to="registry.source",
                        verbose_name="source",
                    ),
                ),
            ],
            options={
                "verbose_name": "other name of an area",
                "verbose_name_plural": "other names of areas",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Token",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("read_only", models.BooleanField(default=False)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("expires_at", models.DateTimeField(null=True)),
                ("used_at", models.DateTimeField(null=True)),
                ("revoked_at", models.DateTimeField(null=True)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="tokens",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("deaths", "Death list"),
                            ("areas", "Areas"),
                            ("births", "Live births"),
                            ("population", "Census population"),
                            ("deaths_by_age", "Registered deaths by age and sex"),
                            ("migrants", "Net migrants"),
                            ("children", "Children ever born and surviving"),
                            ("microdata", "Census records of women"),
                            ("outside", "Figures from outside"),
                            ("boundaries", "Boundaries"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("file", "File"),
                            ("push", "Sent by another system"),
                            ("hand", "Entered by hand"),
                            ("correction", "Corrected by hand"),
                        ],
                        default="file",
                        max_length=10,
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("reading", "Being read"),
                            ("preview", "Waiting for confirmation"),
                            ("storing", "Being stored"),
                            ("stored", "Stored"),
                            ("failed", "Failed"),
                            ("replaced", "Replaced"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="reading",
                        max_length=12,
                    ),
                ),
                ("file", models.FileField(upload_to=registry.models.uploads.stored_name)),
                ("name", models.CharField(max_length=255)),
                ("sha256", models.CharField(max_length=64)),
                ("claim", models.CharField(blank=True, max_length=140)),
                ("choices", models.JSONField(default=dict)),
                ("confirm_unseen", models.BooleanField(default=False)),
                ("sent_at", models.DateTimeField(auto_now_add=True)),
                ("effective_at", models.DateTimeField(null=True)),
                ("remembered", models.JSONField(default=dict)),
                ("layout", models.JSONField(null=True)),
                ("cause_headings", models.JSONField(default=list)),
                ("questions", models.JSONField(default=list)),
                ("problems", models.JSONField(default=list)),
                ("notices", models.JSONField(default=list)),
                ("summary", models.JSONField(default=dict)),
                ("error", models.JSONField(null=True)),
                ("died_from", models.DateField(null=True)),
                ("died_until", models.DateField(null=True)),
                ("erased_at", models.DateTimeField(null=True)),
                (
                    "area",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, to="registry.area"
                    ),
                ),
                (
                    "replaces",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="replacements",
                        to="registry.upload",
                    ),
                ),
                (
                    "sent_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, to="registry.source"
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="TablePart",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "table",
                    models.CharField(
                        choices=[
                            ("births", "Live births"),
                            ("population", "Census population"),
                            ("deaths", "Registered deaths in a year"),
                            ("period_deaths", "Registered deaths between two censuses"),
                            ("migrants", "Net migrants"),
                            ("children", "Children ever born and surviving"),
                            ("outside", "Figures from outside"),
                            ("boundaries", "Boundaries"),
                        ],
                        max_length=20,
                    ),
                ),
                ("period", models.CharField(max_length=9)),
                ("label", models.TextField(blank=True)),
                ("first_day", models.DateField(null=True)),
                ("last_day", models.DateField(null=True)),
                ("covers", models.PositiveSmallIntegerField(db_default=15, default=15)),
                ("rows", models.JSONField()),
                (
                    "area",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.area",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="parts",
                        to="registry.upload",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SetAsideRow",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("rejected", models.BooleanField()),
                ("sheet", models.TextField()),
                ("row", models.PositiveIntegerField()),
                ("reason", models.JSONField()),
                ("cells", models.JSONField()),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="set_aside",
                        to="registry.upload",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Repeat",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "notification",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="repeats",
                        to="registry.notification",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="repeats",
                        to="registry.upload",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="notification",
            name="upload",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="notifications",
                to="registry.upload",
            ),
        ),
        migrations.CreateModel(
            name="ErasedYear",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("year", models.PositiveSmallIntegerField()),
                ("finished_at", models.DateTimeField(null=True)),
                (
                    "country",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="erased_years",
                        to="registry.area",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("country", "year"), name="erased_once")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="upload",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    ("status__in", ("reading", "preview", "storing", "stored")),
                    models.Q(("claim", ""), _negated=True),
                ),
                fields=("claim",),
                name="same_file_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="upload",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status__in", ("reading", "preview", "storing", "stored"))),
                fields=("replaces",),
                name="one_replacement",
            ),
        ),
        migrations.AddConstraint(
            model_name="tablepart",
            constraint=models.UniqueConstraint(
                fields=("area", "table", "period", "label", "upload"), name="one_part_per_upload"
            ),
        ),
        migrations.AddIndex(
            model_name="notification",
            index=models.Index(
                condition=models.Q(("original__isnull", False)),
                fields=["original"],
                name="versions",
            ),
        ),
        migrations.AddIndex(
            model_name="notification",
            index=models.Index(fields=["upload", "id", "likeness", "marks"], name="rows_of_upload"),
        ),
        migrations.AddConstraint(
            model_name="notification",
            constraint=models.UniqueConstraint(
                condition=models.Q(("supersedes__isnull", False)),
                fields=("supersedes",),
                name="one_correction_per_version",
            ),
        ),
    ]
