"""Road transport, after section 3.2 of Guevara et al. (2020)."""
