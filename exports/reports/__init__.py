"""What people look at: plots, the HTML report, profile tables, and the explanation of one cell."""
