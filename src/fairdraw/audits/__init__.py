"""Tests whether a sampler draws with the odds that a model promises."""
