"""What the sectors share whose mass is activity times emission factor."""
