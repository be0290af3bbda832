"""What the sectors share whose mass lies in the cells of a source grid."""
