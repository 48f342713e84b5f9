from jobs.kinds import every_tick
from shomar._scratch import sweep

every_tick(sweep)
