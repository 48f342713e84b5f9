from estimation.models.results import AreaResult as AreaResult
from estimation.models.results import MethodRecord as MethodRecord
from estimation.models.runs import Run as Run
from estimation.models.schedules import Schedule as Schedule
