"""Warnings and test results, where arch keeps them."""
