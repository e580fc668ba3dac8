"""Time courses beside CoSpar, moscot and Waddington-OT's settings: see docs/accuracy.md."""
