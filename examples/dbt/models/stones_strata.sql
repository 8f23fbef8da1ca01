select stratum['size'] as size, n_1, rate_1, n_2, rate_2
from {{ sqlnrsp.results(ref('stones_analysis'), 'strata') }}
