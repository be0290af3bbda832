"""Benchmarks on seeded, made-up inputs. `make bench` runs them."""
