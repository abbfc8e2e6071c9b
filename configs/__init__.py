"""Shipped campaigns and their data."""
