"""Planning a job, and putting its sources on the grid."""
