"""Turning the files that staff and banks give into commands. No rule lives here."""
