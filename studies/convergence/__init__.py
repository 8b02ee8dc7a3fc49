"""Mesh, solve and measure, until the error bars hold."""
