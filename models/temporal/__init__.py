"""When mass is emitted: local clocks, time profiles and weather-driven profiles."""
