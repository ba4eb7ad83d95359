"""The payoff table, and the frame of ideal and nadir that it gives to the methods."""
