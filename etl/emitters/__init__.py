"""What the sectors and the export share in making emitters."""
