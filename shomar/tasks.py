from jobs.kinds import every_tick, job_kind
from jobs.messages import message
from shomar._scratch import sweep
from shomar.setup._first_lists.actions import FIRST_RUN, start_first_run

every_tick(sweep)
job_kind(FIRST_RUN, message("Start the first run"))(start_first_run)
