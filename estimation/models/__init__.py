from estimation.models.outside import OutsideFigure as OutsideFigure
from estimation.models.results import AreaResult as AreaResult
from estimation.models.results import MethodRecord as MethodRecord
from estimation.models.results import Snapshot as Snapshot
from estimation.models.runs import Run as Run
from estimation.models.schedules import Schedule as Schedule
