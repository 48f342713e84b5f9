from estimation.models._dependence import DependenceRange as DependenceRange
from estimation.models.analyses import Analysis as Analysis
from estimation.models.analyses import SavedOptions as SavedOptions
from estimation.models.results import AreaResult as AreaResult
from estimation.models.results import MethodRecord as MethodRecord
from estimation.models.runs import Run as Run
from estimation.models.schedules import Schedule as Schedule
