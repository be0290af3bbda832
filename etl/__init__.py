"""Reading, checking and loading the project file and its inputs. Private."""
