from estimation.actions.erasure import erase
from estimation.actions.schedules import start_due_runs
from estimation.analysing import job as analysing
from estimation.analysing.pruning import prune_analyses
from estimation.reports import _delivered
from estimation.reports.readiness import _count_ahead
from estimation.running import steps
from estimation.running.notices import send_notice
from jobs.kinds import every_tick, job_kind
from jobs.messages import message
from jobs.queue import enqueue

job_kind("run.link", message("Linking the lists"), on_stop=steps.stopped)(steps.link)
job_kind("run.capture", message("Capture-recapture"), on_stop=steps.stopped)(steps.capture)
job_kind("run.methods", message("Other methods"), on_stop=steps.stopped)(steps.methods)
job_kind("run.finish", message("Finishing the report"), on_stop=steps.stopped)(steps.finish)
job_kind("analysis.run", message("Estimating"), on_stop=analysing.stopped)(analysing.analyse)
job_kind("notice.email", message("Sending an email"))(send_notice)
job_kind("year.erase", message("Erasing identifiers"))(erase)
job_kind("delivered.count", message("Checking what has been delivered…"))(_count_ahead)

every_tick(start_due_runs)
every_tick(prune_analyses)


@every_tick
def _count_when_idle() -> None:
    if _delivered.is_due():
        state = _delivered.state()
        enqueue("delivered.count", subject=_delivered.SUBJECT, owner=None, state=state)
