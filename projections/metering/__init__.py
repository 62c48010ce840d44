"""Read dates, and the periods and usage that follow from the readings."""
