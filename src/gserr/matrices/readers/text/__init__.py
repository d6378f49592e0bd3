"""Readers of text: tables, pasted literals and the formats of collections."""
