"""The interactive methods, one pure module each."""
