"""The tuned constants of the forecast and the levels.

``python benchmarks/evaluation.py FOLDER constants`` shows how far each one moves the service and
the stock. Code reads them as ``constants.NAME``, so that the evaluation can change them. A
smoothing constant is given for weekly data.

Here and in the code, "the range" is the whole assortment of items, and an item's "cover" is its
protection interval: the lead time and the review period together.
"""

ETS_MODELS = (
    (0.02, 0.0, 0.99, 8.0),
    (0.042, 0.0, 0.99, 8.0),
    (0.2, 0.0, 0.99, 3.0),
    (0.6, 0.0, 0.99, 0.15),
    (0.14, 0.009, 0.998, 2.0),
    (0.22, -0.035, 0.85, 3.0),
    (0.45, -0.233, 0.6, 3.0),
    (0.042, 0.0, 0.99, 2.0),
)
"""Alpha, beta, phi and the prior weight of each model. With a negative beta, part of a rise fades
again. The last model starts anew after a level shift."""
DAILY_EXPONENT, MONTHLY_EXPONENT = 0.2, 2.0
"""For days and months, 1 - alpha and phi are the weekly ones to these powers."""
FIT_SMOOTHING = 0.025
"""How fast the errors that weight the models are forgotten."""
LIKELIHOOD_EXPONENT = 0.5
"""A model's weight goes as its sum of squares to the power of -this x the number of errors."""
SHIFT_SIGNAL = 5.0
"""The tracking signal, in mean absolute errors, that shows a level shift."""
LARGEST_ERROR = 4.0
"""In the ETS models, a lone burst counts as at most so many mean absolute errors."""
TSB_SMOOTHING = 0.06
"""Of the probability of a sale, of its size, and of the share of sales that sold out."""
TSB_WEIGHT = 0.5
"""The weight of TSB in the forecast of an item that rarely sells."""
OBSOLESCENCE = 0.02
"""The prior probability that an item has stopped selling since its last sale."""
VARIANCE_SMOOTHING = 0.02
"""Of the errors, which give the safety stock and the scale of a censored sale."""
VARIANCE_POWER = 1.2
"""The variance follows the level to this power (Taylor 1961)."""

SEASON_DISCOUNT = 0.6
"""The weight of a year, relative to the year after it."""
SEASON_BANDWIDTH = 1.1
"""The sd, in weeks, of the kernel that smooths a yearly pattern."""
SEASON_MARGIN = 3.5
"""A pattern counts as far as its variance passes that of noise by so many standard errors."""
SEASON_WEIGHTS = (1.0, 0.7, 0.7, 0.5, 0.7, 0.4, 0.3)
"""The prior weights of the patterns: the range's smooth and sharp ones, the category's, the
principal components, and the item's own smooth and sharp ones."""
SEASON_DEPARTURE = 0.22
"""How far an item's weights are expected to lie from the range's."""

OUTLIER_RATIO = 3.0
"""No sale is an outlier unless it is so many times its item's 90th percentile."""
CENSORED_SMOOTHING = 0.2
"""Of the size of a sale, from which the demand in a sold-out period is estimated."""
CENSORED_TAIL = 2.0
"""How much longer the tail of that size is, the more it varies."""

BACKTEST_YEARS = 1.5
"""How far back the calibration looks."""
OLDEST_WEIGHT = 0.17
"""The weight of a period so far back, relative to the latest."""
NO_SEASON_WEIGHT = 0.2
"""The weight of a past forecast that had too little history for the season that today's has."""
BACKTEST_BIAS = 0.95
"""The shortage to come is so many times the backtest's, whose forecasts had less history. That
holds for targets of 95% or more, and fades to nothing at 85%."""
HALF_CREDIBLE_CYCLES = 20.0
"""A backtest of so many order cycles, over all its items, is half believed."""
HALF_CREDIBLE_COVERS = 0.5
"""So is one that lasts so many times the lead time and review period."""
PRIOR_BIAS = 2.0
"""With no backtest, the shortage is taken to be so many times what the forecast expects."""
MOST_LOG_ODDS = 5.0
"""How far calibration may go beyond a target's own log-odds."""
LOST_SALES_CORRECTION = 0.6
"""With lost sales, the log of the critical ratio is so much lower, as leftovers serve later."""
