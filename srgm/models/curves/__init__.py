"""The built-in growth curves, one a file."""

from srgm.models.curves.delayed_s import DELAYED_S
from srgm.models.curves.exponential import EXPONENTIAL
from srgm.models.curves.gamma import GAMMA
from srgm.models.curves.gompertz import GOMPERTZ
from srgm.models.curves.imperfect import IMPERFECT_DELAYED_S, IMPERFECT_EXPONENTIAL
from srgm.models.curves.inflection_s import INFLECTION_S
from srgm.models.curves.inverse_polynomial import INVERSE_POLYNOMIAL
from srgm.models.curves.log_extreme_max import LOG_EXTREME_MAX
from srgm.models.curves.log_logistic import LOG_LOGISTIC
from srgm.models.curves.log_normal import LOG_NORMAL
from srgm.models.curves.log_poisson import LOG_POISSON
from srgm.models.curves.logistic import LOGISTIC
from srgm.models.curves.modified_exponential import MODIFIED_EXPONENTIAL
from srgm.models.curves.pareto import PARETO
from srgm.models.curves.power import POWER
from srgm.models.curves.testing_domain import TESTING_DOMAIN
from srgm.models.curves.truncated_extreme_min import TRUNCATED_EXTREME_MIN
from srgm.models.curves.truncated_normal import TRUNCATED_NORMAL
from srgm.models.curves.weibull import WEIBULL

BUILT_IN = (
    EXPONENTIAL,
    MODIFIED_EXPONENTIAL,
    DELAYED_S,
    INFLECTION_S,
    LOGISTIC,
    GOMPERTZ,
    TESTING_DOMAIN,
    LOG_POISSON,
    POWER,
    INVERSE_POLYNOMIAL,
    IMPERFECT_EXPONENTIAL,
    IMPERFECT_DELAYED_S,
    GAMMA,
    WEIBULL,
    PARETO,
    LOG_NORMAL,
    LOG_LOGISTIC,
    LOG_EXTREME_MAX,
    TRUNCATED_NORMAL,
    TRUNCATED_EXTREME_MIN,
)
