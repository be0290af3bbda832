"""What is shared by the sectors whose mass is activity times emission factor."""
