"""A client for cmaesd, which serves CMA-ES sessions over HTTP.

session = cmaesd.Client().create("first", dimension=2, stop={"max_evaluations": 100})
print(session.optimize(lambda x: (x[0] - 1) ** 2 + x[1] ** 2).best)
"""

from ._client import Client
from ._errors import (
    AccessError,
    ConflictError,
    Error,
    ExecutorError,
    InvalidError,
    NotFoundError,
    ObjectiveError,
    UnavailableError,
)
from ._local import local
from ._minimize import maximize, minimize
from ._records import (
    Confirmation,
    Estimate,
    Front,
    FrontSize,
    Generation,
    Hypervolume,
    HypervolumeStep,
    Model,
    Notice,
    Point,
    Prediction,
    ProfilePoint,
    Receipt,
    Recommendation,
    SheetNotice,
    SheetReceipt,
    Status,
    Summary,
    Suspect,
    Trial,
)
from ._scipy import scipy_method
from ._session import Session

__version__ = "0.1.0"

__all__ = [
    "AccessError",
    "Client",
    "Confirmation",
    "ConflictError",
    "Error",
    "Estimate",
    "ExecutorError",
    "Front",
    "FrontSize",
    "Generation",
    "Hypervolume",
    "HypervolumeStep",
    "InvalidError",
    "Model",
    "NotFoundError",
    "Notice",
    "ObjectiveError",
    "Point",
    "Prediction",
    "ProfilePoint",
    "Receipt",
    "Recommendation",
    "Session",
    "SheetNotice",
    "SheetReceipt",
    "Status",
    "Summary",
    "Suspect",
    "Trial",
    "UnavailableError",
    "local",
    "maximize",
    "minimize",
    "scipy_method",
]
