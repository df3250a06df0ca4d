"""The weeks of the year in the months that people plan by."""

import numpy as np

from wind_om_env.weather.record import WEEKS_PER_YEAR

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
#: The month, from 0, in which the middle day of each week lies.
MONTH_OF_WEEK = (np.datetime64("2001-01-04") + 7 * np.arange(WEEKS_PER_YEAR)).astype("datetime64[M]").astype(int) % 12
