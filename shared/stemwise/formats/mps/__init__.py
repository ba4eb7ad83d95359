"""The MPS format, fixed and free, and MOP, which is MPS with several objectives."""
