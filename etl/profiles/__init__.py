"""Time, height, speciation and proxy inputs, and how sources follow their profiles."""
