"""Inputs, their propagation through any model, and fits. Nothing here knows a membrane."""
