"""All that `estimation/report/body.html` shows: on the site, in report.html and in Word."""

from typing import Any

from estimation.models import AreaResult
from estimation.reports._rows import Rows
from estimation.reports._statistics import topics
from estimation.reports.checks import sensitivity
from estimation.reports.comparison import flattened
from estimation.reports.disclosure import disclose
from estimation.reports.outline import outline
from estimation.reports.sections import ranking, sections
from registry.models import Site


def report_contents(rows: Rows, site: Site, result: AreaResult) -> dict[str, Any]:
    run = result.run
    contents = sections(rows.user, site, result, run.options["target_percent"] / 100, rows)
    if (parts := contents["ranking"]) and len(parts["areas"]) == 1:
        # One province cannot be ranked, but its districts can.
        (only,) = rows.parts_of(result)
        below = [disclose(rows.user, part) for part in rows.parts_of(only)]
        contents["ranking"] = ranking(contents["shown"], below, site, contents["target"]) or parts
    contents["statistics"] = found = topics(rows, result)
    contents["vital_findings"] = [said for topic in found.values() for said in topic.findings]
    return {
        **contents,
        **outline(contents),
        "sensitivity": sensitivity(contents["shown"]),
        "sensitivity_url": f"{run.get_absolute_url()}{result.area_id}/",
        "options": list(flattened(contents["record"].options)),
    }
