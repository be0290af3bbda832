"""How pollutants become the species of a chemical mechanism."""
