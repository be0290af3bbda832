"""Time series of measurements, and the profiles derived from them."""
